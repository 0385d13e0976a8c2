package models

type Format string

func FormatOf(string) Format                    { return "" }
func (m *Model) Convert(Format) (string, error) { return m.Text(), nil }
