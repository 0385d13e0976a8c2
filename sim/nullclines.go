package sim

import "math"

// field adds the direction field and the nullclines, from the flow on a grid over the window.
func (p projection) field(out *Portrait) {
	const columns, rows = 37, 25
	w := out.Window
	// The grid keeps off the window's edges, where a count is zero and so is its rate.
	xs := spaced(w.Left+1e-6*(w.Right-w.Left), w.Right, columns)
	ys := spaced(w.Bottom+1e-6*(w.Top-w.Bottom), w.Top, rows)
	var speeds [2][rows][columns]float64
	derivatives, entries := p.axes.Derivatives()
	for j, y := range ys {
		for i, x := range xs {
			state, ok := p.locate(x, y, true)
			if !ok {
				speeds[0][j][i], speeds[1][j][i] = math.NaN(), math.NaN()
				continue
			}
			rates := p.rates(state)
			for k, slope := range p.system.Eval(derivatives, p.time, state) {
				speeds[entries[k].Row][j][i] += slope * rates[entries[k].Column]
			}
			if i%3 == 1 && j%3 == 1 {
				out.Arrows = append(out.Arrows, Arrow{x, y, speeds[0][j][i], speeds[1][j][i]})
			}
		}
	}
	for axis := range speeds {
		for j := range rows - 1 {
			for i := range columns - 1 {
				corner := func(i, j int) gridValue { return gridValue{xs[i], ys[j], speeds[axis][j][i]} }
				out.Nullclines[axis].addZero(corner(i, j), corner(i+1, j), corner(i+1, j+1), corner(i, j+1))
			}
		}
	}
}

type gridValue struct{ x, y, value float64 }

// addZero adds the pieces of the zero contour inside one cell, by marching squares.
func (c *Curve) addZero(corners ...gridValue) {
	var crossed []gridValue
	for k, a := range corners {
		if b := corners[(k+1)%len(corners)]; a.value > 0 && b.value <= 0 || a.value <= 0 && b.value > 0 {
			share := a.value / (a.value - b.value)
			crossed = append(crossed, gridValue{x: a.x + share*(b.x-a.x), y: a.y + share*(b.y-a.y)})
		}
	}
	for ; len(crossed) >= 2; crossed = crossed[2:] {
		c.add(crossed[0].x, crossed[0].y)
		c.add(crossed[1].x, crossed[1].y)
		c.add(math.NaN(), math.NaN())
	}
}
