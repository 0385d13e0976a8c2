package view

import (
	"slices"
	"testing"

	"epiterm/models"
	"epiterm/ui/internal/draw/chart"
)

// The yearly waves of this model double at e = 0.0555276, by shooting in SciPy, and the doublings pile up into chaos before e = 0.3.
func TestForcedDiagramComesInStages(t *testing.T) {
	m := must(models.Parse("measles.epi", `time 0..9 years
param e = 0.02
state S = 0.06, I = 0.0006
let new = 476 (1 + e cos(2 pi t)) S I
S' = 0.02 - new - 0.02 S
I' = new - 28.02 I
infected I`))
	draw := func(vary string) (first, last *Page) {
		r := Request{Model: m, Memo: &Memo{}, Earlier: &Page{}, Width: 60}
		r.Scene.Vary = []string{vary}
		last = must(diagramPage(t.Context(), r, func(p *Page) {
			if first == nil {
				first = p
			}
		}))
		return first, last
	}
	has := func(p *Page, label string) bool {
		return slices.ContainsFunc(p.Legend, func(key chart.Key) bool { return key.Label == label })
	}
	first, last := draw("e=0:0.08")
	if !has(first, "yearly") || has(first, "two-yearly") || !has(last, "two-yearly") || !has(last, "unstable") || has(last, "long runs") {
		t.Errorf("the legends are %v and then %v", first.Legend, last.Legend)
	}
	if marks := last.Figures[0].Marks; len(marks) != 1 || marks[0].Label != "period doubling 0.055528" {
		t.Errorf("the marks are %v", marks)
	}
	if first, last = draw("e=0.29:0.3:3"); has(first, "long runs") || !has(last, "long runs") {
		t.Errorf("in chaos the legends are %v and then %v", first.Legend, last.Legend)
	}
}
