package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"strings"

	"epiterm/models"
	"epiterm/sim"
)

const autoConstants = `NDIM=3, ILP=1, NTST=20, NCOL=4, IAD=3, ISP=2, ISW=1, NMX=2000, NPR=2000, JAC=0, IID=0
EPSL=1e-8, EPSU=1e-8, EPSS=1e-7, DS=0.05, DSMIN=1e-6, DSMAX=0.5, IADS=1, RL0=0.5, RL1=30
`

// compareDiagrams times the bifurcation diagram over a = 0.5 to 30. AUTO is handed a start, and follows the endemic branch alone.
func compareDiagrams(m *models.Model) error {
	missing := buildAUTO("auto")
	fmt.Printf("\n%-24s %10s %10s %14s\n", "diagram", "epiterm ms", "AUTO ms", "epiterm / peer")
	peer := 0.0
	for _, cycles := range []bool{false, true} {
		own, err := fastest(20, func() error {
			_, err := sim.Thresholds(context.Background(), m, sim.ThresholdOptions{Range: sim.Range{Low: 0.5, High: 30}, Cycles: cycles})
			return err
		})
		if err != nil {
			return err
		}
		name := "equilibria"
		if cycles {
			name = "with cycles"
		}
		seconds, err := auto(cycles)
		peer += seconds
		if missing != nil || err != nil {
			fmt.Printf("%-24s %10.2f   AUTO is not installed, or did not run\n", name, 1000*own)
		} else {
			fmt.Printf("%-24s %10.2f %10.2f %14.3g\n", name, 1000*own, 1000*peer, own/peer)
		}
	}
	return nil
}

// auto times one stage as a whole process. The cycles start from the Hopf point that the stage before has saved.
func auto(cycles bool) (float64, error) {
	stage := "IPS=1, IRS=0, ICP=[1]\n"
	if cycles {
		if err := os.Rename("fort.8", "fort.3"); err != nil {
			return 0, err
		}
		stage = "IPS=2, IRS='HB1', ICP=[1, 11]\n"
	}
	if err := os.WriteFile("fort.2", []byte(autoConstants+stage), 0o600); err != nil {
		return 0, err
	}
	return fastest(5, func() error {
		out, err := shell("OMP_NUM_THREADS=1 exec ./auto")
		if !strings.Contains(out, " EP ") || !cycles && !strings.Contains(out, "1.61163E+01") {
			err = errors.New("AUTO did not get through")
		}
		return err
	})
}

// buildAUTO compiles the problem NAME.f90 with AUTO into the program NAME.
func buildAUTO(name string) error {
	_, err := shell(`gfortran -O2 -fopenmp ` + name + `.f90 auto_unused.f90 "${AUTO_DIR:-/usr/lib/auto-07p}"/lib/*.o -o ` + name)
	return err
}
