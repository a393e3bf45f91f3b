package results

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/turingsweep/turingsweep/engine"
)

// RunOf returns the number of a row's run.
func RunOf(row Row) int64 { return int64(row.Number("run")) }

// Patterned reports whether a run ended with a pattern.
func Patterned(row Row) bool { return engine.Regime(row.Text("regime")).Patterned() }

// AmplitudeOf returns a run's amplitude and its error, as they are drawn. A run that ends uniform has
// neither: what is left of its pattern, often only rounding, would otherwise set the scale of an axis.
func AmplitudeOf(row Row) (amplitude, uncertainty float64) {
	if !Patterned(row) {
		return 0, 0
	}
	return row.Number("amplitude"), row.Number("amplitude_error")
}

// Featured returns the runs to draw in detail: all of up to four grid points, and
// otherwise one with a pattern, from the lower part of the range of amplitudes.
func (r *Results) Featured() []Row {
	const few = 4
	rows := r.Examples()
	if len(rows) <= few {
		return rows
	}
	if patterned := slices.DeleteFunc(slices.Clone(rows), func(row Row) bool { return !Patterned(row) }); len(patterned) > 0 {
		rows = patterned
	}
	slices.SortStableFunc(rows, func(a, b Row) int { return cmp.Compare(a.Number("amplitude"), b.Number("amplitude")) })
	return rows[len(rows)/4:][:1]
}

// Describe names a run's grid point.
func (r *Results) Describe(run int64) string {
	at := r.Plan.Place(run)
	_, values, _ := r.Plan.Run(at) // a value that cannot be had shows as NaN
	var parts []string
	for i, axis := range r.Plan.Axes() {
		parts = append(parts, fmt.Sprintf("%s = %.7g", axis.Name, values[i]))
	}
	if r.Ensemble() && r.Manifest.Totals.Runs > 0 {
		parts = append(parts, fmt.Sprint("run ", run))
	}
	if at.Back {
		parts = append(parts, "way back")
	}
	return strings.Join(parts, ", ")
}

// Dispersion is growth rates and frequencies over Laplacian eigenvalues, which rise.
type Dispersion struct{ Eigenvalue, Growth, Frequency []float64 }

// From returns the part from an eigenvalue up to zero.
func (d Dispersion) From(eigenvalue float64) Dispersion {
	first, _ := slices.BinarySearch(d.Eigenvalue, eigenvalue)
	return Dispersion{d.Eigenvalue[first:], d.Growth[first:], d.Frequency[first:]}
}

// Dispersion works out a run's modes, and the curve through them. Both are empty if there is no analysis.
func (r *Results) Dispersion(run int64) (modes, curve Dispersion) {
	described, _, err := r.Plan.Run(r.Plan.Place(run))
	if err != nil {
		return modes, curve
	}
	tables, _ := engine.Dispersion(r.Plan.Model(), described.Parameters, described.Network)
	for i, t := range tables {
		d := []*Dispersion{&modes, &curve}[i]
		column := func(name string) (values []float64) {
			at := slices.IndexFunc(t.Columns, func(c engine.Column) bool { return c.Name == name })
			for row := range slices.Chunk(t.Values, len(t.Columns)) {
				values = append(values, row[at])
			}
			return values
		}
		*d = Dispersion{column("laplacian_eigenvalue"), column("growth_rate"), column("frequency")}
	}
	if slices.ContainsFunc(curve.Growth, math.IsNaN) {
		curve = Dispersion{}
	}
	return modes, curve
}

// HasCriticalPattern reports whether a run's fastest mode says anything about its pattern. It does not
// if that mode is the uniform one, or if the steady state gives way even without dispersal.
func (r *Results) HasCriticalPattern(run int64) bool {
	described, _, err := r.Plan.Run(r.Plan.Place(run))
	if err != nil {
		return false
	}
	s, err := engine.Analyse(r.Plan.Model(), described.Parameters, described.Network)
	return err == nil && s.Mode > 0 && s.Eigenvalue != 0 && s.Instability != engine.LocalInstability
}

// Network returns a run's network, or nil.
func (r *Results) Network(run int64) *engine.Network {
	network, _ := r.Plan.Network(r.Plan.Place(run))
	return network
}
