// Peers times epiterm beside whichever other solvers are installed: go run ./.ci/peers
//
// The job is the incubation model at a = 17, from t = 0 to 2000, at 1,001 points. Tolerances mean different
// things to different solvers, so each gets the loosest at which no state is further than 1e-6 from the truth.
package main

import (
	"context"
	"embed"
	"errors"
	"fmt"
	"io/fs"
	"log"
	"math"
	"os"
	"os/exec"
	"strconv"
	"strings"
	"time"

	"gonum.org/v1/gonum/floats"

	"epiterm/models"
	"epiterm/sim"
)

//go:embed sources
var sources embed.FS

const accuracy = 1e-6

// solver gives the seconds for a run, and its states row by row.
type solver func(relative, absolute float64) (seconds float64, values []float64, err error)

func main() {
	if err := compare(); err != nil {
		log.Fatal(err)
	}
}

func compare() error {
	folder, err := os.MkdirTemp("", "peers")
	if err != nil {
		return err
	}
	defer os.RemoveAll(folder)
	files, _ := fs.Sub(sources, "sources") // the name is valid
	if err := errors.Join(os.CopyFS(folder, files), os.Chdir(folder)); err != nil {
		return err
	}
	m, err := incubation()
	if err != nil {
		return err
	}
	_, truth, err := ours(m)(1e-13, 0)
	if err != nil {
		return err
	}
	fmt.Printf("%-24s %8s %8s %10s %14s\n", "one run", "rtol", "error", "ms", "epiterm / peer")
	own := report("epiterm", ours(m), truth, math.NaN())
	report("Boost.odeint", compiled("g++ -O2 -w -DBOOST_ALLOW_DEPRECATED_HEADERS boost.cpp -o boost", "./boost"), truth, own)
	report("CVODE", compiled("gcc -O2 cvode.c -o cvode -lsundials_cvode -lsundials_nvecserial -lm", "./cvode"), truth, own)
	report("XPPAUT, whole process", xppaut(m), truth, own)
	for _, method := range []string{"odeint", "solve_ivp"} {
		report("SciPy "+method, compiled("", python()+" with_scipy.py "+method), truth, own)
	}
	if err := compareDiagrams(m); err != nil {
		return err
	}
	return compareCurves()
}

func incubation() (*models.Model, error) {
	m, err := models.Open("incubation")
	if err == nil {
		m, err = m.Set("a", "17")
	}
	if err != nil {
		return nil, err
	}
	return m.Set("time", "2000")
}

// report finds a solver's tolerance, prints its row, and returns its time.
func report(name string, solve solver, truth []float64, own float64) float64 {
	for power := -3.0; power > -13; power -= 0.25 {
		relative := math.Pow(10, power)
		seconds, values, err := solve(relative, relative/100)
		if err != nil || len(values) != len(truth) {
			fmt.Printf("%-24s is not installed, or did not run\n", name)
			return math.NaN()
		}
		if miss := floats.Distance(values, truth, math.Inf(1)); miss <= accuracy {
			ratio := strings.TrimSuffix(fmt.Sprintf("%.3g", own/seconds), "NaN")
			fmt.Printf("%-24s %8.1e %8.1e %10.2f %14s\n", name, relative, miss, 1000*seconds, ratio)
			return seconds
		}
	}
	fmt.Printf("%-24s does not reach the accuracy\n", name)
	return math.NaN()
}

// fastest gives the least time of several tries.
func fastest(tries int, work func() error) (float64, error) {
	best := math.Inf(1)
	for range tries {
		began := time.Now()
		if err := work(); err != nil {
			return 0, err
		}
		best = min(best, time.Since(began).Seconds())
	}
	return best, nil
}

func ours(m *models.Model) solver {
	return func(relative, absolute float64) (seconds float64, values []float64, err error) {
		var run *sim.Trajectory
		seconds, err = fastest(100, func() (err error) {
			tolerance := sim.Tolerance{Relative: relative, Absolute: absolute}
			run, err = sim.Run(context.Background(), m, sim.RunOptions{Tolerance: tolerance, Points: 1001})
			return err
		})
		for i := 0; err == nil && i < 3*len(run.Times); i++ {
			values = append(values, run.Columns[i%3].Values[i/3])
		}
		return seconds, values, err
	}
}

func shell(line string) (string, error) {
	out, err := exec.CommandContext(context.Background(), "sh", "-c", line).Output()
	return string(out), err
}

func numbers(text string) (values []float64) {
	for word := range strings.FieldsSeq(text) {
		value, _ := strconv.ParseFloat(word, 64) // a wrong one fails the comparison
		values = append(values, value)
	}
	return values
}

// compiled serves a program that prints its own time first.
func compiled(build, program string) solver {
	_, failed := shell(build)
	return func(relative, absolute float64) (float64, []float64, error) {
		out, err := shell(fmt.Sprint(program, " ", relative, " ", absolute))
		values := numbers(out + " 0")
		return values[0], values[min(1, len(values)-1) : len(values)-1], errors.Join(failed, err)
	}
}

// python prefers the system's, for which Debian packages SciPy.
func python() string {
	if _, err := shell("/usr/bin/python3 -c 'import scipy'"); err == nil {
		return "/usr/bin/python3"
	}
	return "python3"
}

func xppaut(m *models.Model) solver {
	return func(relative, absolute float64) (seconds float64, values []float64, err error) {
		text, err := m.Convert(models.XPP)
		options := fmt.Sprintf("@ meth=83dp, dt=2, tol=%g, atol=%g\ndone", relative, absolute)
		if err = errors.Join(err, os.WriteFile("m.ode", []byte(strings.Replace(text, "\ndone", "\n"+options, 1)), 0o600)); err != nil {
			return 0, nil, err
		}
		seconds, err = fastest(3, func() error { return exec.CommandContext(context.Background(), "xppaut", "m.ode", "-silent").Run() })
		output, failed := os.ReadFile("output.dat")
		for line := range strings.Lines(string(output)) {
			values = append(values, numbers(line)[1:]...)
		}
		return seconds, values, errors.Join(err, failed)
	}
}
