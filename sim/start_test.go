package sim

import (
	"testing"

	"epiterm/models"
)

// 5 March is 4 days after 1 March, and 2 after 3 March.
func TestStartComesBeforeTheModelsDateAndThatBeforeTheDatas(t *testing.T) {
	const counter, dated = "state C = 0\n-> C: 1\n", "date,C\n2020-03-05,1\n2020-03-06,2"
	for _, c := range []struct {
		model, content, start string
		first                 float64
	}{
		{"", dated, "", 0}, {"start 2020-03-01\n", dated, "", 4}, {"start 2020-03-01\n", dated, "2020-03-03", 2},
		{"", "day,C\n7,1\n8,2", "2020-03-03", 7},
	} {
		m, _ := models.Parse("m", c.model+counter)
		if d, err := ParseData("d", []byte(c.content), m, DataOptions{Start: c.start}); err != nil || d.Observations[0].Times[0] != c.first {
			t.Errorf("%+v gives %+v: %v", c, d, err)
		}
	}
}
