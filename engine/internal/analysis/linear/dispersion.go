package linear

import (
	"errors"
	"math/cmplx"

	"github.com/turingsweep/turingsweep/engine/internal/system/graph"
	"github.com/turingsweep/turingsweep/internal/numeric"
)

// Dispersion holds the leading eigenvalue of J + ΛD for each eigenspace of the
// Laplacian. The last space is the uniform one. It never changes.
type Dispersion struct {
	Local    *Local
	Spectrum *graph.Spectrum
	// Rates goes with Spectrum.Spaces, and Fastest is the position of the one with the largest real part.
	Rates   []complex128
	Fastest int
	neutral float64
}

// Dispersion linearises the model about its steady state, on a network.
func (b *Branch) Dispersion(parameters []float64, n *graph.Network) (*Dispersion, error) {
	local, err := b.Expand(parameters)
	if err != nil {
		return nil, err
	}
	return local.Dispersion(n)
}

// Dispersion returns the rates on a network.
func (l *Local) Dispersion(n *graph.Network) (*Dispersion, error) {
	if !n.Balanced {
		return nil, graph.ErrUnbalanced
	}
	spectrum, err := n.Spectrum()
	if err != nil && n.Symmetric && !n.HasSpectrum() {
		peak, _ := l.Peak(n.Extent())
		spectrum = &graph.Spectrum{Spaces: []graph.Space{{Value: -n.Extent()}, {Value: peak}, {}}}
	} else if err != nil {
		return nil, err
	}
	d := &Dispersion{Local: l, Spectrum: spectrum, Rates: make([]complex128, len(spectrum.Spaces)), neutral: l.Neutral()}
	for k, space := range spectrum.Spaces {
		d.Rates[k] = l.SpaceLeading(space)
		if cmplx.IsNaN(d.Rates[k]) {
			return nil, errors.New("the growth rates did not converge")
		}
		if d.Growth(k) >= d.Growth(d.Fastest) && !l.Frozen(space.Value) {
			d.Fastest = k
		}
	}
	return d, nil
}

// Continuous reports whether the spaces stand in for a spectrum that is too
// large to know. They are then its lowest point, its fastest and zero, and have no vectors.
func (d *Dispersion) Continuous() bool { return d.Spectrum.Values == nil }

// Growth returns a space's growth rate.
func (d *Dispersion) Growth(space int) float64 { return real(d.Rates[space]) }

// Grows reports whether that is above zero by more than rounding.
func (d *Dispersion) Grows(space int) bool { return d.Growth(space) > d.neutral }

// Leading implements [Analysed], as do Rate and Steady.
func (d *Dispersion) Leading() (growth, neutral float64) { return d.Growth(d.Fastest), d.neutral }

// Rate bounds those of the local dynamics.
func (d *Dispersion) Rate() float64 { return d.Local.ReactionRate() }

// Steady returns the state of one patch.
func (d *Dispersion) Steady() []float64 { return d.Local.Steady }

// Uniform returns the position of the uniform space.
func (d *Dispersion) Uniform() int { return len(d.Rates) - 1 }

// UnstableModes counts the modes that grow.
func (d *Dispersion) UnstableModes() (count int) {
	for k, space := range d.Spectrum.Spaces {
		if d.Grows(k) {
			count += space.Count
		}
	}
	return count
}

// patterns returns the spaces other than the uniform one, fastest first.
func (d *Dispersion) patterns() []int { return numeric.Falling(d.Uniform(), d.Growth) }

func (d *Dispersion) normalForm() normalForm { return normalForm{d.Local, d.Spectrum} }

// DecayingRates returns eigenvalues with a negative real part, among them those that are largest in size.
func (d *Dispersion) DecayingRates() (rates []complex128) {
	spaces := d.Spectrum.Spaces
	if !d.Spectrum.Directed { // the fastest rates are at the ends of a real spectrum
		spaces = []graph.Space{spaces[0], spaces[d.Uniform()/2], spaces[d.Uniform()]}
	}
	plain := *d.Local
	plain.conserved, plain.immobile = nil, 0
	for _, space := range spaces {
		for _, rate := range plain.SpaceRates(space) {
			if real(rate) < -d.neutral {
				rates = append(rates, rate)
			}
		}
	}
	return rates
}
