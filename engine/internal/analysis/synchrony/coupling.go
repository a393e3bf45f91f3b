package synchrony

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/turingsweep/turingsweep/engine/internal/numerics/dense"
	"github.com/turingsweep/turingsweep/engine/internal/system/model"
)

// Uniform is a patch's attractor, taken by all patches in step, with the coupling between them. It is for one
// goroutine.
type Uniform struct {
	*motion
	// matrixAt returns D at a state, by rows.
	matrixAt func(x []float64) []float64
	// bound holds directions in which no disturbance can lie. They are orthonormal in the units.
	bound [][]float64
	along map[*track]*dispersal
}

// Fate returns what a single patch does.
func (u *Uniform) Fate() Fate { return u.fate }

// Period returns that of a cycle, or NaN.
func (u *Uniform) Period() float64 { return u.period }

// dispersal is D along a track. Its lists have an entry for each stage, or one for all.
type dispersal struct {
	matrices [][]float64
	spectra  [][]complex128
	// rate bounds the eigenvalues of J, and longest is the longest step.
	rate, longest float64
}

func (m *motion) uncoupled() *Uniform {
	none := make([]float64, len(m.peaks)*len(m.peaks))
	u := &Uniform{motion: m, matrixAt: func([]float64) []float64 { return none }, along: map[*track]*dispersal{}}
	u.bind(nil)
	return u
}

// coupled takes parameters whose local terms are the motion's, and the diffusion coefficients that go with them.
func (m *motion) coupled(parameters, diffusion []float64) *Uniform {
	u, n := m.uncoupled(), len(diffusion)
	diagonal := make([]float64, n*n)
	for i, d := range diffusion {
		diagonal[i*n+i] = d
	}
	u.matrixAt = func(x []float64) []float64 {
		if cross := m.system.Cross(parameters, x); cross != nil {
			return cross
		}
		return diagonal
	}
	if len(m.laws) > 0 && m.fate <= Chaotic {
		u.bind(u.immobile())
	}
	return u
}

// immobile returns the conserved totals of species that never move. They hold on each node, and so are left out of
// every mode.
func (u *Uniform) immobile() []model.Law {
	n, sample := len(u.peaks), u.coarse
	if sample == nil {
		sample = u.chunks[0]
	}
	mobility := make([]float64, n)
	for _, d := range u.on(sample[0]()).matrices {
		for k, v := range d {
			mobility[k/n] = max(mobility[k/n], math.Abs(v))
		}
	}
	_, immobile := model.ByMobility(u.laws, mobility)
	return immobile
}

func (u *Uniform) bind(laws []model.Law) {
	const dependent = 1e-8 // the root of rounding
	var directions [][]float64
	for i, absent := range u.absent {
		if absent {
			directions = append(directions, make([]float64, len(u.absent)))
			directions[len(directions)-1][i] = 1
		}
	}
	for _, law := range laws {
		directions = append(directions, floats.MulTo(make([]float64, len(u.units)), law.Weights, u.units))
	}
	u.bound = nil
	for _, v := range directions {
		before := floats.Norm(v, 2)
		if dense.Orthonormalise(v, u.bound)[len(u.bound)] > dependent*before {
			u.bound = append(u.bound, v)
		}
	}
}

// on returns D along a track.
func (u *Uniform) on(t *track) *dispersal {
	if d := u.along[t]; d != nil {
		return d
	}
	d, n := &dispersal{rate: t.rate(), longest: slices.Max(t.steps)}, t.species
	u.along[t] = d
	first, constant := u.matrixAt(t.at(0)), true
	for x := range slices.Chunk(t.states[n:], n) {
		if constant = slices.Equal(first, u.matrixAt(x)); !constant {
			break
		}
	}
	for x := range slices.Chunk(t.states[n:], n) {
		matrix := u.matrixAt(x)
		d.matrices, d.spectra = append(d.matrices, matrix), append(d.spectra, eigenvalues(dense.FromRows(matrix, n)))
		if constant {
			break
		}
	}
	return d
}

// shift returns the rightmost eigenvalue of ΛD. A multiple of the identity commutes with everything, so this part of
// the growth is integrated exactly, and what is left of ΛD only damps. For a real Λ it is kept real.
func shift(eigenvalue complex128, spectrum []complex128) complex128 {
	best := eigenvalue * spectrum[0]
	for _, d := range spectrum[1:] {
		if real(eigenvalue*d) > real(best) {
			best = eigenvalue * d
		}
	}
	if imag(eigenvalue) == 0 {
		return complex(real(best), 0)
	}
	return best
}

// resolves reports whether a track's steps follow every rotation that ΛD causes and does not damp beyond
// the reach of J. An L-stable method would damp a faster one, on longer and shorter steps alike.
func (u *Uniform) resolves(t *track, eigenvalue complex128) bool {
	d := u.on(t)
	for _, spectrum := range d.spectra {
		origin := shift(eigenvalue, spectrum)
		for _, value := range spectrum {
			rate := eigenvalue*value - origin
			if turning := math.Abs(imag(rate)); turning*d.longest > 1 && -real(rate) < min(turning, 2*d.rate) {
				return false
			}
		}
	}
	return true
}

// eigenvalues returns one NaN if there are none to be had.
func eigenvalues(m dense.Matrix) []complex128 {
	if values := m.Eigenvalues(); values != nil {
		return values
	}
	return []complex128{cmplx.NaN()}
}

// dominant returns the eigenvalue of largest modulus, with an imaginary part that is not negative.
func dominant(m dense.Matrix) complex128 {
	z := slices.MaxFunc(eigenvalues(m), func(a, b complex128) int { return cmp.Compare(cmplx.Abs(a), cmplx.Abs(b)) })
	return complex(real(z), math.Abs(imag(z)))
}
