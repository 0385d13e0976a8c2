package cli

import (
	"encoding/json"
	"io"
	"math"

	"epiterm/models"
	"epiterm/sim"
)

// number is null in JSON where it is undefined.
type number float64

func (n number) MarshalJSON() ([]byte, error) {
	if math.IsNaN(float64(n)) || math.IsInf(float64(n), 0) {
		return []byte("null"), nil
	}
	return json.Marshal(float64(n))
}

// word is null in JSON where it is empty.
type word string

func (w word) MarshalJSON() ([]byte, error) {
	if w == "" {
		return []byte("null"), nil
	}
	return json.Marshal(string(w))
}

// member is one key of an object, which keeps its keys in the model's order.
type member[T number | interval] struct {
	key   string
	value T
}

type object[T number | interval] []member[T]

func (o object[T]) MarshalJSON() ([]byte, error) {
	out := []byte{'{'}
	for i, m := range o {
		pair, err := json.Marshal(map[string]T{m.key: m.value})
		if err != nil {
			return nil, err
		}
		if i > 0 {
			out = append(out, ',')
		}
		out = append(out, pair[1:len(pair)-1]...)
	}
	return append(out, '}'), nil
}

type interval struct {
	Value number `json:"value"`
	Low   number `json:"low"`
	High  number `json:"high"`
}

func stateJSON(m *models.Model, x []float64) (state object[number]) {
	for i, field := range m.States() {
		state = append(state, member[number]{field.Name, number(x[i])})
	}
	return state
}

type complexJSON struct {
	Re number `json:"re"`
	Im number `json:"im"`
}

func complexesJSON(values []complex128) []complexJSON {
	list := make([]complexJSON, len(values))
	for i, value := range values {
		list[i] = complexJSON{number(real(value)), number(imag(value))}
	}
	return list
}

type equilibriumJSON struct {
	Kind        sim.Kind       `json:"kind"`
	State       object[number] `json:"state"`
	Stability   sim.Stability  `json:"stability"`
	Name        string         `json:"name"`
	Eigenvalues []complexJSON  `json:"eigenvalues"`
}

func newEquilibriumJSON(m *models.Model, e sim.Equilibrium) equilibriumJSON {
	return equilibriumJSON{e.Kind, stateJSON(m, e.State), e.Stability, e.Name, complexesJSON(e.Eigenvalues)}
}

type cycleJSON struct {
	Period      number         `json:"period"`
	Min         object[number] `json:"min"`
	Max         object[number] `json:"max"`
	Multipliers []complexJSON  `json:"multipliers"`
	Stable      bool           `json:"stable"`
}

func newCycleJSON(m *models.Model, c *sim.Cycle) *cycleJSON {
	if c == nil {
		return nil
	}
	return &cycleJSON{number(c.Period), stateJSON(m, c.Min), stateJSON(m, c.Max), complexesJSON(c.Multipliers), c.Stable}
}

func encoder(out io.Writer) *json.Encoder {
	e := json.NewEncoder(out)
	e.SetIndent("", "  ")
	e.SetEscapeHTML(false)
	return e
}
