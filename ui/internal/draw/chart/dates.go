package chart

// dateTicks gives round dates on the axis, or none if it shows numbers.
func (a Axis) dateTicks(gaps int) (ticks []Tick) {
	if !a.Dated() {
		return nil
	}
	for _, tick := range a.Calendar.Ticks(a.Low, a.High, max(gaps, 1)) {
		ticks = append(ticks, Tick{tick.Time, tick.Label})
	}
	return ticks
}

// Dated reports whether the axis shows dates. It does not if it is zoomed in to less than two minutes, or reaches past the year 9999.
func (a Axis) Dated() bool {
	const leastDays = 2.01 / (24 * 60)
	c := a.Calendar
	return !a.Log && a.Knee == 0 && c.Covers(a.Low) && c.Covers(a.High) && (a.High-a.Low)*c.Unit() > leastDays
}

// datedRuler gives a ruler with as many round dates as look well, and whether there is room for two.
// Months differ in length, so no even scale serves.
func (f fitting) datedRuler() (r ruler, fits bool) {
	for gaps := int(float64(f.cells)/f.idealGap()) + 2; gaps > 0; gaps-- {
		if r = f.bent(f.axis.dateTicks(gaps)); f.legible(&r) {
			return r, true
		}
	}
	for _, gaps := range []int{4, 12, 36} { // the two outermost of ever more ticks lie ever farther apart
		ticks := f.axis.Calendar.Outermost(f.axis.Low, f.axis.High, gaps)
		if len(ticks) == 2 {
			if r = f.bent([]Tick{{ticks[0].Time, ticks[0].Label}, {ticks[1].Time, ticks[1].Label}}); f.legible(&r) {
				return r, true
			}
		}
	}
	return r, false
}
