package cli

import (
	"cmp"
	"context"
	"fmt"
	"image"
	"io"
	"os"
	"slices"

	"github.com/charmbracelet/colorprofile"
	"github.com/spf13/cobra"

	"epiterm/themes"
	"epiterm/ui/internal/draw/canvas"
	"epiterm/ui/internal/draw/chart"
	"epiterm/ui/internal/draw/text"
	"epiterm/ui/internal/output"
	"epiterm/ui/internal/view"
)

// The sizes of a plot in text, in cells.
var (
	defaultPlot  = image.Pt(100, 30)
	smallestPlot = image.Pt(30, 8) // which leaves a few rows beside the axes
	largestPlot  = image.Pt(1000, 500)
	// plotFrame is what the border and its margins take.
	plotFrame = image.Pt(4, 2)
)

func (a *app) plot() *cobra.Command {
	command := &cobra.Command{
		Use:   "plot MODEL",
		Short: "Draw one view as text, or to an SVG, PNG or PDF file",
		Example: `  epiterm plot sir
  epiterm plot incubation --view diagram --vary a=0.5:30 --out hopf.pdf
  epiterm plot seir-vaccination --view map --vary beta --vary delta --metric 'steady(s)' --size 120x40`,
	}
	flags, theme := a.withScene(command), withTheme(command)
	size := command.Flags().String("size", "", "the text's `COLUMNSxROWS` (default 100x30, or less if the terminal is smaller)")
	path := command.Flags().String("out", "", "write this .svg, .png or .pdf `file`")
	command.RunE = a.action(func(ctx context.Context, args []string) error {
		cells, err := a.plotSize(*size)
		if err != nil {
			return usageError{err}
		}
		look, err := a.plotLook(*theme)
		if err != nil {
			return usageError{err}
		}
		state, err := flags.state(args[0])
		if err != nil {
			return err
		}
		a.warn(state.Model.Warnings()...)
		flags.warnOfStill(ctx, state, func(string) bool { return true })
		a.idle("here, since a plot shows nothing but the view", "full-window")
		if !slices.ContainsFunc(view.Each(state), func(alone view.State) bool { return view.Integrates(ctx, alone) }) {
			a.withoutRun("this " + text.Capital(string(state.Scene.Shown())) + " view")
		}
		if state, err = a.fitForPlot(ctx, state, flags.tolerance); err != nil {
			return err
		}
		r := view.Request{
			Model: state.Model, Scene: state.Scene, Data: state.Data, Pins: state.Pins, Edits: state.Edits,
			Fitted: state.Fitted(), Tolerance: flags.tolerance, Charset: a.charset(), Still: true,
		}
		if *path == "" {
			if !look.Theme.Coloured() {
				a.warnOfTheme(*theme)
			}
			return a.printPlot(ctx, r, cells, look, *size == "")
		}
		a.idle("on a figure in a file, which has a size, colours and fonts of its own", "size", "theme")
		a.idle("on a figure in a file, which holds one view", "beside")
		if a.askedASCII() {
			a.idle("on a figure in a file", "ascii")
		}
		content, failed, err := view.Picture(ctx, r, *path)
		if err != nil {
			return err
		}
		return cmp.Or(writer(state).Write(output.Figure, *path, content), failed)
	})
	return command
}

func (a *app) plotSize(written string) (size image.Point, err error) {
	if written == "" {
		if width, height, ok := terminalSize(a.out); ok {
			return plotWithin(width, height), nil
		}
		return defaultPlot, nil
	}
	_, err = fmt.Sscanf(written, "%dx%d\n", &size.X, &size.Y) // the \n refuses whatever follows the rows
	if err != nil || size.X < smallestPlot.X || size.Y < smallestPlot.Y || size.X > largestPlot.X || size.Y > largestPlot.Y {
		return size, fmt.Errorf("--size is COLUMNSxROWS, from %dx%d to %dx%d", smallestPlot.X, smallestPlot.Y, largestPlot.X, largestPlot.Y)
	}
	return size, nil
}

// plotWithin shrinks the default size to a terminal, and leaves a row for the shell's prompt.
func plotWithin(width, height int) image.Point {
	return image.Pt(min(defaultPlot.X, max(width, smallestPlot.X)), min(defaultPlot.Y, max(height-1, smallestPlot.Y)))
}

// plotLook gives the named theme, or none where the output takes no colour.
func (a *app) plotLook(name string) (*canvas.Look, error) {
	theme, err := themes.Named(cmp.Or(name, "auto"), false)
	profile := colorprofile.Detect(a.out, os.Environ())
	if err == nil && profile <= colorprofile.ASCII {
		theme, err = themes.Named("monochrome", false)
	}
	look := canvas.NewLook(theme, a.charset())
	look.Profile = profile
	return look, err
}

// warnOfTheme warns of a theme whose colours the output does not take.
func (a *app) warnOfTheme(name string) {
	if name != "" && name != "monochrome" {
		a.idle("here, since the output takes no colour", "theme")
	}
}

// printPlot draws a view in a frame, or two side by side. With mayGrow, a page of text gets as many rows as it needs.
func (a *app) printPlot(ctx context.Context, r view.Request, size image.Point, look *canvas.Look, mayGrow bool) error {
	areas := []image.Rectangle{{Max: size}}
	if view.Second(r.Scene) != "" {
		if size.X < 2*smallestPlot.X {
			return usageError{fmt.Errorf("two views need a --size of %d columns or more", 2*smallestPlot.X)}
		}
		shown, beside := view.Halves(r.Scene, areas[0])
		areas = []image.Rectangle{shown, beside}
	}
	var pages []*view.Page
	var failed error
	for i, alone := range view.Each(r.State()) {
		r.Scene, r.Width, r.Height = alone.Scene, areas[i].Dx()-plotFrame.X, areas[i].Dy()-plotFrame.Y
		page := view.Render(ctx, r, nil)
		switch {
		case page == nil:
			return ctx.Err()
		case len(page.Figures) == 0:
			return page.Failed
		case mayGrow && page.Figures[0].Text != nil:
			areas[i].Max.Y = len(look.Charset.Layout(page.Figures[0].Text, r.Width)) + plotFrame.Y
		}
		pages, failed = append(pages, page), cmp.Or(failed, page.Failed)
	}
	size = areas[0].Union(areas[len(areas)-1]).Size()
	sheet := canvas.New(size.X, size.Y, look)
	for i, page := range pages {
		page.DrawFramed(sheet.Box().Within(areas[i]), themes.Faint, chart.Pointer{})
	}
	content, out := sheet.String(), a.out
	if look.Theme.Coloured() {
		content, out = sheet.Styled(), colorprofile.NewWriter(a.out, os.Environ())
	}
	_, err := io.WriteString(out, content+"\n")
	return cmp.Or(err, failed)
}
