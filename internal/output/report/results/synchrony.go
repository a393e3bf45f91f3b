package results

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"github.com/turingsweep/turingsweep/internal/numeric"
	"github.com/turingsweep/turingsweep/internal/study/tables"
)

// TransverseExponent is a transverse exponent of a uniform motion, at a Laplacian eigenvalue or at a place on the first axis.
type TransverseExponent struct{ At, Value, Error float64 }

// MasterStability is the exponents of one grid point over the Laplacian eigenvalue.
type MasterStability struct {
	// Values holds the point's value on each axis.
	Values       []float64
	Modes, Curve []TransverseExponent
	// Complex is set if some modes lie off the real line.
	Complex bool
}

// Synchrony is what the measure of that name found on the first network.
type Synchrony struct {
	// Examples holds a few grid points, spread over those at which the patch moves.
	Examples []*MasterStability
	// Leading holds the exponent of the least stable mode that is not uniform, as [y][x]. Its Value is not finite where there is none.
	Leading [][]TransverseExponent
	// Thresholds holds their values on the first axis, by position on the second.
	Thresholds [][]float64
}

// Synchrony reads that measure's tables. It returns nil if they are absent or empty.
func (r *Results) Synchrony() (*Synchrony, error) {
	const examples = 3
	s := &Synchrony{Thresholds: make([][]float64, len(r.Y.Values))}
	scan := func(table string, visit func(row Row, x, y int)) error {
		return r.Scan(table, func(row Row) {
			if row.Number("network") == 0 && r.shown(row) {
				x, y := r.Locate(row)
				visit(row, x, y)
			}
		})
	}
	eigenvalue, exponent, doubt := r.newColumn("laplacian_eigenvalue"), r.newColumn("exponent"), r.newColumn("exponent_error")
	imaginary := r.newColumn("laplacian_eigenvalue_imag")
	read := func(row Row, at string) TransverseExponent {
		return TransverseExponent{row.Number(at), row.Number(exponent), row.Number(doubt)}
	}
	// A cell of a thinned axis stands for its first point.
	points := map[int]*MasterStability{}
	err := scan(tables.SynchronyCurve, func(row Row, x, y int) {
		if cell := y*len(r.X.Values) + x; points[cell] == nil && !math.IsNaN(row.Number(exponent)) {
			points[cell] = &MasterStability{Values: r.valuesOf(row)}
		}
	})
	if len(points) == 0 {
		return nil, err
	}
	pointOf := func(row Row, x, y int) *MasterStability {
		if p := points[y*len(r.X.Values)+x]; p != nil && slices.Equal(p.Values, r.valuesOf(row)) {
			return p
		}
		return nil
	}
	for _, cell := range numeric.Evenly(slices.Sorted(maps.Keys(points)), examples) {
		s.Examples = append(s.Examples, points[cell])
	}
	for range r.Y.Values {
		s.Leading = append(s.Leading, slices.Repeat([]TransverseExponent{{math.NaN(), math.Inf(-1), math.NaN()}}, len(r.X.Values)))
	}
	err = cmp.Or(err, scan(tables.SynchronyCurve, func(row Row, x, y int) {
		if p := pointOf(row, x, y); slices.Contains(s.Examples, p) {
			p.Curve = append(p.Curve, read(row, eigenvalue))
		}
	}), scan(tables.Synchrony, func(row Row, x, y int) {
		p, offLine := pointOf(row, x, y), row.Number(imaginary) != 0
		if slices.Contains(s.Examples, p) {
			p.Modes, p.Complex = append(p.Modes, read(row, eigenvalue)), p.Complex || offLine
		}
		// One mode without an exponent leaves the leading one unknown.
		if e, leading := read(row, r.Parameter), &s.Leading[y][x]; p != nil && (row.Number(eigenvalue) != 0 || offLine) && (e.Value > leading.Value || math.IsNaN(e.Value)) {
			*leading = e
		}
	}), scan(tables.SynchronyThresholds, func(row Row, _, y int) {
		s.Thresholds[y] = append(s.Thresholds[y], row.Number(r.Parameter))
	}))
	return s, err
}

func (r *Results) valuesOf(row Row) (values []float64) {
	for _, axis := range r.axes {
		values = append(values, row.Number(axis.Name))
	}
	return values
}
