package model

import (
	"slices"
	"sync"

	"github.com/turingsweep/turingsweep/engine/internal/system/expr"
)

// A density may dip below the smallest number, and come back. In such a trough it affects no other species, and its own
// rates are linear in it. So it can be stored as any multiple of itself, and the multiple may change.
//
// Let m be the stored total of some species that die out together. Each of them, x, gets the rate
//
//	dx/dt = f - (1 - w) x (Σf)/m,   w = (m + εθ)/(m + θ)
//
// so that d(log m)/dt is w times the true one. Above θ nothing changes. Below it, one decade stands for 1/ε of them.
// This is a smooth change of coordinates, and leaves all times and exponents as they are.

const (
	// Shallowest is θ, and compression is 1/ε.
	Shallowest  = 1e-100
	compression = 256
	// Below deepest, w returns to 1. So a species that is exactly zero has its true rate of invasion.
	deepest = 1e-260
)

// Trough is some species that dip together: on each node apart, or else on the whole network.
type Trough struct {
	Species []int
	Apart   bool
}

// Compressed returns the system in which these troughs are stored by their logarithms, to a depth of 1e-40000. Its
// observables see the true values. It is for stepping, and has this system's Patch.
func (s *System) Compressed(troughs []Trough) *System {
	c := *s
	c.Graph = s.Graph.Clone()
	g, rates := c.Graph, c.wholeRates()
	c.Rates, c.Diffusion = slices.Clone(rates), slices.Repeat([]expr.ID{g.Const(0)}, len(rates))
	c.Plain, c.ModeLayer, c.Chain = false, -1, sync.OnceValue(c.newChain)
	over := func(a, b expr.ID, plus float64) expr.ID {
		return g.Binary(expr.Div, a, g.Binary(expr.Add, b, g.Const(plus)))
	}
	trueValues := map[expr.ID]expr.ID{}
	for _, trough := range troughs {
		total, change := g.Const(0), g.Const(0)
		for _, i := range trough.Species {
			total, change = g.Binary(expr.Add, total, g.Var(i)), g.Binary(expr.Add, change, rates[i])
		}
		if !trough.Apart {
			total, change = g.Across(expr.Sum, 0, total), g.Across(expr.Sum, 0, change)
		}
		withheld := over(g.Const((1-1.0/compression)*Shallowest), total, Shallowest) // 1 - w
		perHead := g.Binary(expr.Mul, withheld, over(change, total, deepest))
		// The true total is the integral of d(log m)/w.
		root, power := over(total, total, Shallowest/compression), g.Const(compression-1)
		for _, i := range trough.Species {
			c.Rates[i] = g.Binary(expr.Sub, rates[i], g.Binary(expr.Mul, perHead, g.Var(i)))
			trueValues[g.Var(i)] = g.Binary(expr.Mul, g.Binary(expr.Pow, root, power), g.Var(i))
			for _, log := range []expr.Op{expr.Log, expr.Log10, expr.Log2} { // which have a value where that is too small
				stored := g.Unary(log, g.Var(i))
				trueValues[stored] = g.Binary(expr.Add, stored, g.Binary(expr.Mul, power, g.Unary(log, root)))
			}
		}
	}
	c.Observables = slices.Clone(s.Observables)
	observed := g.Rewrite(s.Observed(), func(id expr.ID, _ func(expr.ID) expr.ID) (expr.ID, bool) {
		value, stored := trueValues[id]
		return value, stored
	})
	for k, formula := range observed {
		c.Observables[k].Formula = formula
	}
	return &c
}
