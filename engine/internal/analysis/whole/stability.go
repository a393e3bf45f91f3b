package whole

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/turingsweep/turingsweep/engine/internal/numerics/dense"
	"github.com/turingsweep/turingsweep/engine/internal/system/scales"
)

// Stability is the leading eigenvalue of the Jacobian at a steady state, without the conserved totals' zeros.
type Stability struct {
	State []float64
	dense.Eigen
	// Error bounds that of the eigenvalue, and Radius all rates.
	Error, Radius float64
}

// Growth returns the eigenvalue's real part.
func (s *Stability) Growth() float64 { return real(s.Value) }

// Leading implements linear.Analysed, as do Rate and Steady.
func (s *Stability) Leading() (growth, neutral float64) { return s.Growth(), s.Error }

// Rate returns the Radius.
func (s *Stability) Rate() float64 { return s.Radius }

// Steady returns the State.
func (s *Stability) Steady() []float64 { return s.State }

// Grows reports whether the growth rate is above zero by more than can be resolved.
func (s *Stability) Grows() bool { return s.Growth() > s.Error }

// Decays reports whether it is so far below.
func (s *Stability) Decays() bool { return s.Growth() < -s.Error }

// stabilityOf remembers its latest answer, since the search for the base state asks for that one's too.
func (p *Point) stabilityOf(x []float64) (*Stability, error) {
	if s := p.latest.Load(); s != nil && slices.Equal(s.State, x) {
		return s, nil
	}
	s, err := p.analyse(x)
	p.latest.Store(s)
	return s, err
}

func (p *Point) analyse(x []float64) (*Stability, error) {
	// The tables give a growth rate without its error, so it must have these digits, or be this near to zero.
	const ofGrowth, ofRadius = 1e-4, 1e-8
	jacobian := p.jacobian(x)
	if !jacobian.Finite() {
		return nil, errors.New("the model has no derivative at its steady state")
	}
	units := p.units(x)
	if (scales.Metric{Units: units}).Conserving(p.Totals).Dimension() == 0 {
		return &Stability{State: x, Radius: jacobian.Radius()}, nil
	}
	leading, err := jacobian.Rightmost(units, p.conserved)
	if err != nil {
		return nil, err
	}
	s := &Stability{State: x, Eigen: leading.Eigen, Error: leading.Error, Radius: leading.Radius}
	if !(s.Error <= ofGrowth*math.Abs(s.Growth())+ofRadius*s.Radius) {
		return nil, fmt.Errorf("the flow is so one-sided that the growth rate cannot be resolved: it comes out as %.3g ± %.2g", s.Growth(), s.Error)
	}
	return s, nil
}
