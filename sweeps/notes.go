package sweeps

import (
	"fmt"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/turingsweep/turingsweep/engine"
	"github.com/turingsweep/turingsweep/internal/input/netfile"
	"github.com/turingsweep/turingsweep/internal/spec"
)

// followOneBranch ties the model to the steady state at the grid's first point,
// at the parameters as written, within its sample, or at its last point. Every run then reaches its
// own state from there, whichever worker has it.
func (p *Plan) followOneBranch() {
	first, last := p.corners()
	s := p.study()
	s.Anchors = slices.Concat([][]float64{first, s.Parameters}, p.acrossSample(first, last), [][]float64{last})
	s.Model = s.Model.StartingFrom(s.Start.Values).Following(s.Anchors...)
}

// acrossSample returns the parameters at a few more of the sample's first points, which a longer sample has too.
func (p *Plan) acrossSample(ends ...[]float64) (sets [][]float64) {
	const most = 8
	sample := p.study().Grid.Sample
	for base := int64(1); sample != nil && base < min(most, sample.Base); base++ {
		parameters := slices.Clone(ends[base%2])
		for i, v := range sample.Append(nil, base*sample.Block()) {
			if name := &sample.Over[i]; name.Setting == nil {
				parameters[name.Parameter] = v
			}
		}
		sets = append(sets, parameters)
	}
	return sets
}

// corners returns the parameters at the grid's first point and at its last.
func (p *Plan) corners() (first, last []float64) {
	s := p.study()
	from, to := s.Grid.Corners()
	if s.Grid.FromThreshold() {
		from.Coordinates[0], to.Coordinates[0] = s.Grid.Axes[0].Bracket[0], s.Grid.Axes[0].Bracket[1]
	}
	return s.ParametersAt(from), s.ParametersAt(to)
}

// signChanges warns of a branch that leaves the positive densities within the grid.
func (p *Plan) signChanges() (notes []string) {
	if p.study().SkipAnalysis {
		return nil
	}
	first, last := p.corners()
	from, _ := p.Model().SteadyState(first) // where there is none, the runs say so
	to, _ := p.Model().SteadyState(last)
	for s := range min(len(from), len(to)) {
		if from[s]*to[s] < 0 {
			notes = append(notes, fmt.Sprintf("the steady state of %s goes from %.6g to %.6g over the grid; "+
				"if it is a density, the growth rates and noise starts mean nothing where it is negative", p.Species()[s], from[s], to[s]))
		}
	}
	return notes
}

// Notes returns what was assumed about the network and the steady state, and what the analysis leaves out.
func (p *Plan) Notes() []string {
	s := p.study()
	notes := slices.Concat(p.notes, p.signChanges(), landscapeNotes(s))
	run, _, err := p.Run(p.Place(0))
	if run.Network != nil {
		notes = append(notes, p.networkNotes(run.Network)...)
	}
	if err != nil || !s.Traits.Alike || s.SkipAnalysis {
		return notes
	}
	var further [][]float64
	for _, at := range s.Landmarks()[1:] {
		further = append(further, s.ParametersAt(at))
	}
	remarks := p.Model().RemarksOnGrid(run.Parameters, further...)
	notes = append(notes, remarks...)
	if len(remarks) > 0 && s.Start.Kind == spec.LogUniformStart && s.Start.High != 0 {
		notes = append(notes, "that is for the analysis: each run keeps any totals that it draws from the start's range")
	}
	used, err := p.Model().SteadyState(run.Parameters)
	if err != nil {
		return append(notes, "at the first grid point: "+err.Error())
	}
	// A state with a species absent or negative is no rival to one in which all are present.
	others := slices.DeleteFunc(p.Model().SteadyStates(run.Parameters), func(x []float64) bool {
		return floats.Distance(x, used, 2) <= 1e-5*floats.Norm(x, 2) || slices.Min(x) <= 0 && slices.Min(used) > 0 || slices.Min(x) < 0 && slices.Min(used) == 0
	})
	if len(others) == 0 || slices.ContainsFunc(remarks, tellsOfFamily) {
		return notes
	}
	const mostShown = 4
	var shown []string
	for _, x := range others[:min(len(others), mostShown)] {
		shown = append(shown, describeState(x))
	}
	if len(others) > mostShown {
		shown = append(shown, "more")
	}
	return append(notes, fmt.Sprintf("there are several steady states (%s) at the first grid point: the sweep follows %s, and not %s; to follow another, give the model a guess near it",
		strings.Join(p.Species(), ", "), describeState(used), strings.Join(shown, " or ")))
}

// networkNotes fits the remarks on a network, which suppose diffusion and an analysis, to the sweep.
func (p *Plan) networkNotes(n *engine.Network) []string {
	s, remarks := p.study(), netfile.Remarks(n)
	limitation := slices.Index(remarks, n.Limitation())
	switch {
	case limitation < 0:
	case s.SkipAnalysis:
		return slices.Delete(remarks, limitation, limitation+1)
	case !n.Balanced() && s.KeepsUniform():
		remarks[limitation] = "inflow and outflow differ at some nodes of this directed network, " +
			"so the analysis does without Laplacian modes"
	}
	return remarks
}

// tellsOfFamily reports whether one of [engine.Model.Remarks] says that the steady states form a continuum, of which a
// list would say nothing.
func tellsOfFamily(remark string) bool {
	return strings.HasPrefix(remark, spec.SteadyStatesFormFamily)
}

func describeState(x []float64) string {
	var parts []string
	for _, v := range x {
		parts = append(parts, fmt.Sprintf("%.6g", v))
	}
	return "(" + strings.Join(parts, ", ") + ")"
}
