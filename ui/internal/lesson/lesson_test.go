package lesson

import (
	"context"
	"slices"
	"strings"
	"testing"
)

// TestEveryLessonPlays checks that each goal is open at first and met by its solution, and that each live number has a value.
func TestEveryLessonPlays(t *testing.T) {
	for _, name := range Names() {
		l, err := Open(name)
		if err == nil {
			err = l.Check(context.Background())
		}
		if err != nil {
			t.Fatal(err)
		}
		if l.Title != Title(name) || l.Summary == "" || !slices.ContainsFunc(l.Steps, func(s Step) bool { return s.HasGoal() }) {
			t.Errorf("%s lacks a title, a summary or a goal", name)
		}
		for _, step := range l.Steps {
			if quotes := step.Measure(context.Background(), step.Start).quotes; slices.Contains(quotes, "–") {
				t.Errorf("%s: %s quotes %v", name, step.Title, quotes)
			}
		}
	}
}

const sample = "# Title\n\n## One\n\n```epiterm\nmodel: sis\nset: β = 0.4\n" +
	"goal: r0() < 1\nsolution: β = 0.05\ndone: Now {{r0()}}.\n```\n\n" +
	"R₀ is {{β*2*5}}, so *that* is\nwhy.\n\n- a_b &amp; c\n"

func TestProse(t *testing.T) {
	l, err := Parse("l.md", sample)
	if err != nil {
		t.Fatal(err)
	}
	step := &l.Steps[0]
	var got []string
	for _, line := range step.Text(step.Measure(context.Background(), step.Solution), false) {
		got = append(got, line.String())
	}
	if want := "R₀ is 0.5, so that is why.||• a_b & c||Now 0.5."; strings.Join(got, "|") != want {
		t.Errorf("%q, want %q", got, want)
	}
}

func TestMistakesAreLocated(t *testing.T) {
	for _, c := range [][3]string{
		{"model: sis", "model: sus", "l.md:6: there is no file or built-in model"},
		{"set: β", "sett: β", "l.md:7: a setting is written key: value"},
		{"set: β", "set: q", "l.md:7: the model has no parameter or state q"},
		{"set: β = 0.4", "show: view=pie", "l.md:7: view=pie: the views are"},
		{"r0() < 1", "r0()", "l.md:8: a goal is a condition"},
		{"solution: β = 0.05", "", "l.md:8: a goal needs a solution"},
		{"β*2*5", "bta", "l.md:13: metric bta"},
		{"```epiterm\nmodel: sis", "```epi\nstate x = 1\nx' = y\n```\n```epiterm", "l.md:7:6: y is not declared"},
		{"β = 0.4", "β = 0.01", "l.md:3: the goal of \"One\" is met before"},
		{"β = 0.05", "β = 0.5", "l.md:3: the solution of \"One\" does not meet"},
		{"β*2*5}}", "β", "l.md:13: this {{ is not closed"},
		{"β*2*5", "R0", "write r0()"},
		{"β = 0.4\ngoal: r0()", "q = 1\ngoal: peak(Q)", "l.md:8: metric peak(Q)"},
		{"## One", "", "a lesson has from 1"},
	} {
		l, err := Parse("l.md", strings.Replace(sample, c[0], c[1], 1))
		if err == nil {
			err = l.Check(context.Background())
		}
		if err == nil || !strings.Contains(err.Error(), c[2]) {
			t.Errorf("with %q: %v, want %q", c[1], err, c[2])
		}
	}
}

func FuzzLesson(f *testing.F) {
	f.Add(sample)
	f.Add("## a\n```epi\nstate x = 1\nx' = -x\n```\n```csv\nt,x\n1,2\n```\n```epiterm\n" +
		"goal show: log select=x\nhint: `{{t}}`\n```\n> 1. <b>x</b>\n\n    {{")
	f.Fuzz(func(t *testing.T, content string) {
		if strings.Contains(content, "/") {
			t.Skip("it could name a file")
		}
		empty := func(s Step) bool { return s.Text(Progress{}, true) == nil || s.Start.Model == nil }
		if l, err := Parse("l.md", content); err == nil && slices.ContainsFunc(l.Steps, empty) {
			t.Errorf("%q has a step without a model or a hint", content)
		}
	})
}
