package probe

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/turingsweep/turingsweep/engine/internal/analysis/linear"
	"github.com/turingsweep/turingsweep/internal/numeric"
	"github.com/turingsweep/turingsweep/internal/spec"
)

func init() {
	register(spec.MeasureKind{
		Kind: spec.Kind[Options]{Name: "mean-field"}, Rank: 8, Layout: meanFieldLayout, Size: smallTable,
		Select: func(o *Options, _ []string) { o.MeanField = true }, Selected: func(o Options) bool { return o.MeanField },
	}, newMeanField)
}

func meanFieldLayout(_ Options, species []string) []Table {
	return []Table{
		{Columns: []Column{{Name: "mean_field_distance"}}},
		{Name: "mean_field", Columns: append([]Column{
			{Name: "degree"}, {Name: "stability", Levels: []string{"unstable", "stable"}},
		}, prefixed("value_", species)...)},
	}
}

// meanField replaces each node's neighbours by the degree-weighted network mean
// X of the last state (Fernandes and de Aguiar 2012, Appendix B). A node of
// degree k then rests where f(x) + k D (X - x) = 0.
type meanField struct {
	Setting
	field, low, high []float64 // by species
	degrees          []float64
	roots            [][][]float64 // by degree
}

func newMeanField(_ Options, s Setting) probe {
	const mostDegrees = 200 // bounds the work where every node has its own, as in a weighted network
	return atEnd(func(end Ending) [][]float64 {
		m := &meanField{Setting: s, degrees: numeric.Evenly(slices.Compact(slices.Sorted(slices.Values(s.Degrees))), mostDegrees)}
		if floats.Sum(s.Degrees) == 0 {
			return [][]float64{{math.NaN()}, nil}
		}
		for i := range s.Species {
			values := ofSpecies(end.State, s.Species, i)
			m.field = append(m.field, stat.Mean(values, s.Degrees))
			m.low, m.high = append(m.low, slices.Min(values)), append(m.high, slices.Max(values))
		}
		m.solve(end.State)
		return m.report(end)
	})
}

// nearest returns the position of the solved degree closest to a node's.
func (m *meanField) nearest(node int) int { return floats.NearestIdx(m.degrees, m.Degrees[node]) }

func (m *meanField) equations(degree float64) linear.Field {
	return linear.Field{
		Rates: func(x []float64) []float64 {
			rates := m.Rates(x)
			for i, d := range m.Diffusion {
				rates[i] += degree * d * (m.field[i] - x[i])
			}
			return rates
		},
		Sizes: m.Sizes,
		Jacobian: func(x []float64) []float64 {
			jacobian := m.Jacobian(x)
			for i, d := range m.Diffusion {
				jacobian[i*m.Species+i] -= degree * d
			}
			return jacobian
		},
	}
}

// solve starts Newton's method from the nodes' own states, which lie near the
// stable branches, and from random ones, which find the unstable. It then
// follows each branch up and down through the degrees.
func (m *meanField) solve(state []float64) {
	const nodesPerDegree, randomStarts = 16, 32
	m.roots = make([][][]float64, len(m.degrees))
	tried := make([]int, len(m.degrees))
	for node := range m.Degrees {
		if k := m.nearest(node); tried[k] < nodesPerDegree {
			m.try(k, state[node*m.Species:][:m.Species])
			tried[k]++
		}
	}
	rng, start := rand.New(rand.NewPCG(1, 1)), make([]float64, m.Species)
	for k := range m.degrees {
		for range randomStarts * min(m.Species, 8) / 2 {
			for i := range start {
				start[i] = m.low[i] + rng.Float64()*(m.high[i]-m.low[i])
			}
			m.try(k, start)
		}
	}
	for k := len(m.degrees) - 2; k >= 0; k-- {
		m.try(k, m.roots[k+1]...)
	}
	for k := 1; k < len(m.degrees); k++ {
		m.try(k, m.roots[k-1]...)
	}
}

func (m *meanField) try(k int, starts ...[]float64) {
	const mostRoots = 1000
	for _, start := range starts {
		root, err := m.equations(m.degrees[k]).Equations().Newton(start)
		ok := err == nil
		for i, v := range root {
			ok = ok && (v >= 0 || m.low[i] < 0) // a density is not negative
		}
		known := func(other []float64) bool { return floats.Distance(root, other, 2) <= 1e-7*floats.Norm(root, 2) }
		if ok && len(m.roots[k]) < mostRoots && !slices.ContainsFunc(m.roots[k], known) {
			m.roots[k] = append(m.roots[k], root)
		}
	}
}

// report also says how well the branches fit: the median distance from a node to
// a stable one, over the typical distance of a node from the field.
func (m *meanField) report(end Ending) [][]float64 {
	var rows []float64
	stable := make([][][]float64, len(m.degrees))
	for k, degree := range m.degrees {
		slices.SortFunc(m.roots[k], slices.Compare)
		for _, root := range m.roots[k] {
			level := 0.0
			local := linear.NewLocal(root, m.Jacobian(root), m.Diffusion, nil, m.Sizes)
			if real(local.Leading(-degree)) < 0 {
				level, stable[k] = 1, append(stable[k], root)
			}
			rows = append(append(rows, degree, level), root...)
		}
	}
	misses, spread := make([]float64, len(m.Degrees)), 0.0
	for node := range misses {
		x := end.State[node*m.Species:][:m.Species]
		misses[node], spread = math.Inf(1), math.Hypot(spread, floats.Distance(x, m.field, 2))
		for _, root := range stable[m.nearest(node)] {
			misses[node] = min(misses[node], floats.Distance(x, root, 2))
		}
	}
	distance := median(misses) / spread * math.Sqrt(float64(len(misses)))
	if end.Uniform || math.IsInf(distance, 0) {
		distance = math.NaN()
	}
	return [][]float64{{distance}, rows}
}
