package menu

import (
	"strconv"
	"strings"

	tea "charm.land/bubbletea/v2"

	"epiterm/ui/internal/message"
	"epiterm/ui/internal/view"
	"epiterm/ui/internal/view/ahead"
	"epiterm/ui/internal/widget"
)

// Forecast asks how far the chart is to go on after a fit. The empty answer brings the default back.
func (m Menus) Forecast() tea.Msg {
	state := m.State()
	if state.Data == nil {
		return message.Tell("A forecast follows from a fit to data; d loads some.")
	}
	hint := "0 for none, or enter alone for " + strconv.Itoa(ahead.Length("").Intervals(state.Data))
	return widget.NewPrompt("Reporting intervals to forecast:", hint, func(typed string) (_ tea.Msg, err error) {
		var length ahead.Length
		if typed = strings.TrimSpace(typed); typed != "" {
			if length, err = ahead.ParseLength(typed); err != nil {
				return nil, err
			}
		}
		answer := message.Sequence{
			m.amend(func(s *view.Scene) {
				*s = view.Zoomed(*s, 0, 0)
				s.View, s.Forecast = view.Time, length
			}),
			message.FitAxes{},
		}
		if m.State().Fitted() == nil && length != ahead.Off {
			answer = append(answer, message.Tell("The forecast comes with the next fit; F starts one."))
		}
		return answer, nil
	}).AllowEmpty()
}
