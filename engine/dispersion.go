package engine

import (
	"cmp"
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/turingsweep/turingsweep/engine/internal/system/model"
)

// Dispersion returns the growth rates of the uniform steady state as the tables
// of [DispersionLayout]: for every mode, and as a curve over the Laplacian eigenvalue.
// Its arguments are those of [Analyse].
func Dispersion(m *Model, parameters []float64, n *Network) ([]Table, error) {
	return dispersion(m, parameters, n, true)
}

// DispersionRates is [Dispersion] with NaN for the participation and the mode degree.
// It needs no eigenvectors, which on a large network take most of the time.
func DispersionRates(m *Model, parameters []float64, n *Network) ([]Table, error) {
	return dispersion(m, parameters, n, false)
}

func dispersion(m *Model, parameters []float64, n *Network, localised bool) ([]Table, error) {
	const curvePoints, margin = 256, 1.05 // the curve reaches a little beyond the last mode
	layer := m.whole.Modal(&n.graph, parameters)
	if layer == nil {
		return nil, errors.New(cmp.Or(n.Limitation(), "this system has no Laplacian modes"))
	}
	if err := m.whole.System.Supports(model.Linear); err != nil {
		return nil, err
	}
	d, err := m.whole.BranchOn(&n.graph).Dispersion(parameters, layer)
	if err != nil {
		return nil, err
	}
	tables := DispersionLayout()
	for k, space := range d.Spectrum.Spaces {
		if d.Continuous() {
			break
		}
		participation, degree := math.NaN(), math.NaN()
		if localised {
			_, participation, degree = layer.Localise(d.Spectrum, space)
		}
		for i := range space.Count {
			tables[0].Values = append(tables[0].Values, float64(space.First+i+1), space.Value, 0+space.Imag*float64(1-i%2*2),
				d.Growth(k), imag(d.Rates[k]), float64(space.Multiplicity()), participation, degree)
		}
	}
	// The points crowd towards zero, where the curve has its detail. They are even in the wavenumber.
	for _, root := range floats.Span(make([]float64, curvePoints), math.Sqrt(margin*layer.Extent()), 0) {
		eigenvalue := 0 - root*root
		rate := d.Local.Leading(min(eigenvalue, -math.SmallestNonzeroFloat64)) // the limit, in which a conserved total is a slow mode
		tables[1].Values = append(tables[1].Values, eigenvalue, real(rate), imag(rate))
	}
	return tables, nil
}

// DispersionLayout returns the tables that [Dispersion] gives, without values.
//
// It is low-level: the merge lays out its files with it.
func DispersionLayout() []Table {
	return []Table{
		{Name: "dispersion", Columns: []Column{
			{Name: "mode", Whole: true}, {Name: "laplacian_eigenvalue"}, {Name: "laplacian_eigenvalue_imag"}, {Name: "growth_rate"}, {Name: "frequency"},
			{Name: "multiplicity", Whole: true}, {Name: "participation"}, {Name: "mode_degree"},
		}},
		{Name: "dispersion_curve", Columns: []Column{{Name: "laplacian_eigenvalue"}, {Name: "growth_rate"}, {Name: "frequency"}}},
	}
}
