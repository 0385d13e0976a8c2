package cli

import (
	"encoding/json"
	"math"
	"strings"
	"testing"
)

// The counts have a mean of 70 a week, so b is 10 a day.
var weeklyFiles = map[string]string{
	"m.epi": "time 0..100 days\nparam b = 4 in 0..40\nstate S = 10000, D = 0\nS -> D: b",
	"d.csv": "date,deaths\n2021-03-07,63\n2021-03-14,84\n2021-03-21,70\n2021-03-28,56\n2021-04-04,77\n2021-04-11,70\n",
}

type forecastAnswer struct {
	Forecast []struct {
		Column, Date         string
		T, Median, Low, High float64
	}
	Metrics  []struct{ Value, Low, High float64 }
	Warnings []string
}

func forecastOf(t *testing.T, flags string) (answer forecastAnswer) {
	t.Helper()
	out := callWith("fit", "--free b --loss poisson --json --forecast 2 "+flags).result
	if err := json.Unmarshal([]byte(out), &answer); err != nil {
		t.Fatal(err, out)
	}
	return answer
}

// A week's count has a variance of 70 from chance and 70/6 from the doubt in b, so its 95% band is about 70 ± 18.
// b's own interval is 10 ± 1.96 √420/42, and the run of 100 days has 100 times that.
func TestAForecastInJSON(t *testing.T) {
	inFolderWith(t, weeklyFiles)
	answer := forecastOf(t, "--observe incidence(D)=deaths --metric final(D)")
	last, metric := answer.Forecast[1], answer.Metrics[0]
	if len(answer.Forecast) != 2 || last.Column != "deaths" || last.Date != "2021-04-25" || last.T != 56 ||
		math.Abs(last.Median-70) > 1 || math.Abs(last.High-last.Low-36) > 2 {
		t.Errorf("the forecast is %+v", answer.Forecast)
	}
	if math.Abs(metric.Value-1000) > 0.1 || math.Abs(metric.High-metric.Low-191) > 8 {
		t.Errorf("the metric is %+v", metric)
	}
}

func TestAChangeAfterTheDataActsOnTheForecastAlone(t *testing.T) {
	inFolderWith(t, weeklyFiles)
	answer := forecastOf(t, "--observe incidence(D)=deaths --change b@49=b/2")
	if rows := answer.Forecast; math.Abs(rows[0].Median-70) > 1 || math.Abs(rows[1].Median-14) > 1 {
		t.Errorf("the forecast is %+v", rows)
	}
	const want = "b/2 stands for 2, its value before the fit. With the fitted values it is 5"
	if !strings.Contains(strings.Join(answer.Warnings, " "), want) {
		t.Errorf("%q lacks %q", answer.Warnings, want)
	}
}

func TestAPoorFitGivesNoForecast(t *testing.T) {
	inFolderWith(t, weeklyFiles)
	answer := forecastOf(t, "--observe S=deaths")
	if answer.Forecast == nil || len(answer.Forecast) > 0 || !strings.Contains(strings.Join(answer.Warnings, " "), "gives no forecast") {
		t.Errorf("the answer is %+v", answer)
	}
}

func TestAPlotHoldsTheRowsThatAreLeftOutAgainstItsForecast(t *testing.T) {
	inFolderWith(t, weeklyFiles)
	const flags = "--data d.csv --observe incidence(D)=deaths --free b --loss poisson --until 28 --size 120x30 --forecast 3"
	out := callWith("plot", flags)
	for _, want := range []string{"today", "▒", "○", "more deaths by 18 Apr", "The 95% band holds 2 of 2 later rows."} {
		if !strings.Contains(strings.ReplaceAll(out.result, "\u00a0", " "), want) || strings.Contains(out.messages, "no effect") {
			t.Errorf("no %q in\n%s%s", want, out.result, out.messages)
		}
	}
}
