package ui

import "testing"

// steady is a flow of b a day into D. Its counts have a mean of 10, so the 6 days to come should bring 60.
func steady(t *testing.T) session {
	t.Helper()
	s := exploreFiles(t, "m.epi", map[string]string{
		"m.epi": "time 0..6 days\nparam b = 4 in 0..40\nstate S = 1000, D = 0\nS -> D: b",
		"d.csv": "day,deaths\n1,9\n2,12\n3,10\n4,8\n5,11\n6,10\n",
	})
	return s.keys("d enter").answer("incidence(S -> D)=deaths").shows("!today").keys("* F esc")
}

func TestAFitGoesOnAsAForecast(t *testing.T) {
	s := steady(t).shows("today", "▒ 50%", "░ 95%", "Forecast: 60 (", "more deaths by t = 12", "if the model and its rates")
	s.keys("a").shows("Forecast of deaths", "new, in all").keys("esc")
	s.keys("A").answer("2.5").shows("whole number").answer("10").shows("Forecast: 100 (", "by t = 16")
	s.keys("A").answer("0").shows("!today", "!Forecast:", "95% band").keys("A enter").shows("by t = 12")
}

func TestAScenarioStandsBesideTheForecast(t *testing.T) {
	s := steady(t).keys("enter").answer("20").shows("scenario", "from the start: 120 further deaths by t = 12, not 60", "▒ 50%")
	s.keys("u").shows("!scenario", "Forecast: 60 (")
	s.keys("i").shows("From today, t = 6, b =").answer("b/2").shows("With the change: 30 further deaths by t = 12, not 60")
	s.keys("F esc").shows("!scenario", "Forecast: 30 (")
}

func TestNoForecastOutlivesItsFit(t *testing.T) {
	s := steady(t)
	s.keys("u").shows("!today", "!scenario").keys("U").shows("today")
	s.keys("D").shows("!today").keys("u").shows("today")
	s.keys("d enter").answer("2*incidence(D)=deaths").shows("!today").keys("u u").shows("today")
	s.keys("O j enter").shows("!today").keys("F esc").shows("today")
	s.save("m.epi", "time 0..6 days\nparam b = 4 in 0..40\nstate S = 1000, D = 0\nS -> D: 2 b").awaits("Reloaded").shows("!today")
}
