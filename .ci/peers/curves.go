package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"runtime"
	"strings"

	"epiterm/models"
	"epiterm/sim"
)

// ruanWang has a fold curve and a Hopf curve, with a Bogdanov–Takens and a Bautin point.
const ruanWang = `param A = 6.62, q = 2
state I = 1, R = 2
I' = I^2 (A - I - R) / (1 + 0.2 I^2) - 3 I
R' = q I - R
infected I
`

// curveConstants let AUTO take steps at least as long as those of epiterm.
const curveConstants = `NDIM=2, IPS=1, ILP=1, ISP=2, NMX=2000, NPR=2000, JAC=0, IID=0
EPSL=1e-8, EPSU=1e-8, EPSS=1e-7, DSMIN=1e-6, DSMAX=2, IADS=1, UZSTOP={1: [4, 40], 2: [0.5, 30]}
`

// compareCurves times the curves over A = 4 to 40 and q = 0.5 to 30, each side on one core.
//
// epiterm's time includes reading and compiling the model, the search for equilibria, and the lines that check the result.
// AUTO's leaves out its compilation, and it is handed an equilibrium. It runs five times: to find a fold and a Hopf point, and
// to follow each both ways. The second row takes off five runs that stop at once, and so what it costs to start a process.
func compareCurves() error {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	own, err := fastest(20, ownCurves)
	if err != nil {
		return err
	}
	fmt.Printf("\n%-24s %10s %10s %14s\n", "two-parameter curves", "epiterm ms", "AUTO ms", "epiterm / peer")
	whole, starting, err := autoCurves()
	if err != nil {
		fmt.Printf("%-24s %10.2f   AUTO is not installed, or did not run\n", "whole runs", 1000*own)
		return nil
	}
	fmt.Printf("%-24s %10.2f %10.2f %14.3g\n", "whole runs", 1000*own, 1000*whole, own/whole)
	fmt.Printf("%-24s %10.2f %10.2f %14.3g\n", "less AUTO's start-up", 1000*own, 1000*(whole-starting), own/(whole-starting))
	return nil
}

func ownCurves() error {
	m, err := models.Parse("ruan-wang.epi", ruanWang)
	if err != nil {
		return err
	}
	curves, err := sim.ThresholdsAgainst(context.Background(), m, sim.Range{Low: 4, High: 40}, sim.Range{Field: 1, Low: 0.5, High: 30})
	if err == nil && (len(curves.Lines) != 2 || len(curves.Points) != 2) {
		err = errors.New("epiterm did not find both curves and both points")
	}
	return err
}

// autoCurves gives the time of AUTO's five runs, and that of five which take no step.
func autoCurves() (whole, starting float64, err error) {
	if err := buildAUTO("auto_curves"); err != nil {
		return 0, 0, err
	}
	const first = "IRS=0, ICP=[1], ISW=1, DS=-0.05"
	idle, _, err := autoRun(first + ", NMX=1")
	if err != nil {
		return 0, 0, err
	}
	whole, _, err = autoRun(first)
	if err = errors.Join(err, os.Rename("fort.8", "fort.3")); err != nil {
		return 0, 0, err
	}
	printed, runs := "", 1.0
	for _, from := range []string{"LP1", "HB1"} {
		for _, step := range []string{"0.05", "-0.05"} {
			// The Hopf curve stops at its end, so that AUTO is not charged for the neutral saddles beyond.
			stop := map[string]string{"HB1": ", STOP=['BT1']"}[from]
			seconds, out, err := autoRun("IRS='" + from + "', ICP=[1, 2], ISW=2, DS=" + step + stop)
			if err != nil {
				return 0, 0, err
			}
			whole, printed, runs = whole+seconds, printed+out, runs+1
		}
	}
	for _, value := range []string{"5.69210E+00", "3.61554E+01", "1.94731E+01"} { // A at the ends of the Hopf curve, and at the fold's top
		if !strings.Contains(printed, value) {
			return 0, 0, errors.New("AUTO did not get through")
		}
	}
	return whole, runs * idle, nil
}

// autoRun times one run as a whole process, and gives what it prints.
func autoRun(constants string) (seconds float64, out string, err error) {
	if err := os.WriteFile("fort.2", []byte(curveConstants+constants+"\n"), 0o600); err != nil {
		return 0, "", err
	}
	seconds, err = fastest(20, func() (err error) {
		out, err = shell("OMP_NUM_THREADS=1 exec ./auto_curves")
		return err
	})
	return seconds, out, err
}
