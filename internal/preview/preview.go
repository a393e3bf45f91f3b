// Package preview says what a sweep is and what it will take, from a short trial.
package preview

import (
	"fmt"
	"slices"
	"strings"

	"github.com/turingsweep/turingsweep/engine"
	"github.com/turingsweep/turingsweep/internal/design"
	"github.com/turingsweep/turingsweep/internal/output/dataset"
	"github.com/turingsweep/turingsweep/internal/study"
	"github.com/turingsweep/turingsweep/internal/study/finding"
	"github.com/turingsweep/turingsweep/internal/study/work"
	"github.com/turingsweep/turingsweep/sweeps"
)

// Describe returns the lines that `check` prints.
func Describe(plan *sweeps.Plan, survey sweeps.Survey, kernel engine.Kernel, threads int) ([]dataset.Line, error) {
	var lines []dataset.Line
	add := func(label, format string, args ...any) {
		lines = append(lines, dataset.Line{Label: label, Text: fmt.Sprintf(format, args...)})
	}
	network, err := plan.Network(plan.Place(0))
	if err != nil {
		return nil, err
	}
	add("sweep", "%s", plan.Name())
	add("species", "%s", strings.Join(plan.Species(), ", "))
	edges, _, _ := network.Edges()
	add("network", "%d nodes, %d edges", network.Nodes(), edges)
	for _, note := range plan.Notes() {
		add("note", "%s", note)
	}
	lines = append(lines, describeDesign(&study.Of(plan).Grid)...)
	if units := work.LaterUnits(study.Of(plan)); units > 0 {
		add("branches", "%d units of work, which the core-time leaves out", units)
	}
	if survey.Invalid > 0 {
		add("warning", "%d of %d sampled runs cannot start: %v", survey.Invalid, survey.Sampled, survey.Reason)
	}
	if survey.Example.Network == nil {
		return lines, nil
	}
	if s, err := study.Of(plan).Analyse(survey.Example); err == nil {
		add("steady", "%s", assignments(plan.Species(), s.Steady))
		lines = append(lines, describeConditions(plan.Species(), s)...)
	}
	if survey.LongestStep > 0 {
		add("time step", "%s", describeSteps(study.Of(plan), survey))
	}
	cost, err := try(study.Of(plan), kernel)
	if err != nil {
		return nil, err
	}
	add("core-time", "%v", cost)
	add("memory", "about %.0f MB", Memory(plan, threads)/1e6)
	return lines, nil
}

func describeDesign(g *design.Grid) (lines []dataset.Line) {
	for _, a := range g.Axes {
		text := fmt.Sprintf("%s, %d points", a.Name, (a.Scale.Points-1)/g.Stride()+1)
		if g.Levels > 0 {
			text += fmt.Sprintf(", and %d at the finest", a.Scale.Points)
		}
		lines = append(lines, dataset.Line{Label: "axis", Text: text})
	}
	if g.Sample != nil {
		lines = append(lines, dataset.Line(finding.NoteOf(finding.Sample{Grid: g})))
	}
	runs := fmt.Sprint(g.Runs())
	if g.Levels > 0 {
		runs = fmt.Sprintf("%.0f in the first round, which is all that the core-time covers, and at most %s", g.FirstRound(), runs)
	}
	return append(lines, dataset.Line{Label: "runs", Text: runs})
}

// describeConditions words the conditions that hold. They are sufficient and not necessary, so one that fails rules nothing out.
// They start from a stable patch, and so say nothing of one that is unstable by itself.
func describeConditions(species []string, s *engine.Stability) (lines []dataset.Line) {
	for i, c := range s.Conditions {
		if c.A && c.B && c.C && s.Instability != engine.LocalInstability {
			lines = append(lines, dataset.Line{Label: "expect", Text: fmt.Sprintf(
				"an oscillatory Turing instability once %s disperses fast enough, if the network has a mode in the unstable band (condition_%d holds at this steady state)",
				species[c.Species], 12+i)})
		}
	}
	return lines
}

func assignments(names []string, values []float64) string {
	parts := make([]string, len(names))
	for i, name := range names {
		parts[i] = fmt.Sprintf("%s = %.7g", name, values[i])
	}
	return strings.Join(parts, ", ")
}

// describeSteps counts the steps only if the sweep fixes them, as an automatic step may end far from where it began.
func describeSteps(s *study.Sweep, survey sweeps.Survey) string {
	text := strings.Join(slices.Compact([]string{fmt.Sprintf("%.3g", survey.ShortestStep), fmt.Sprintf("%.3g", survey.LongestStep)}), " to ")
	switch {
	case s.Integration.Step == 0:
		return text + " at first"
	case s.Integration.Fixed():
		return fmt.Sprintf("%s (about %.1g steps in all)", text, survey.Steps)
	}
	return text
}

// Memory estimates the bytes that a worker needs.
func Memory(plan *sweeps.Plan, threads int) float64 {
	const (
		lanes     = 8
		program   = 60e6 // with the merge's buffers
		states    = 24   // copies of a run's state, in the kernels of all widths and in results
		matrices  = 4    // a spectrum with all its vectors, or two without, and room for the garbage collector
		edgeBytes = 100
	)
	network, err := plan.Network(plan.Place(0))
	if err != nil {
		return program
	}
	nodes, species := float64(network.Nodes()), len(plan.Species())
	edges, _, _ := network.Edges()
	perThread := 8*states*nodes*float64(species*lanes) + edgeBytes*float64(edges)
	spectrum := 0.0
	if network.HasSpectrum() {
		spectrum = 8 * matrices * nodes * nodes
	}
	return program + spectrum + float64(threads)*perThread
}
