package probe

import (
	"math"

	"gonum.org/v1/gonum/stat"

	"github.com/turingsweep/turingsweep/internal/numeric"
)

var competitionLayout = []Table{
	{Columns: []Column{{Name: "opposed_fraction"}, {Name: "prey_correlation"}}},
	{Name: "competition", Columns: []Column{
		{Name: "sign", Whole: true}, {Name: "other_signs", Whole: true}, {Name: "nodes", Whole: true}, {Name: "share"},
	}},
}

// newCompetition compares where prey lie above or below their steady state
// (Fernandes and de Aguiar 2012, Sec. VI). As there, the first quarter of the
// nodes by degree is left out, because hubs hardly differentiate.
func newCompetition(o Options, s Setting) probe {
	return atEnd(func(end Ending) [][]float64 {
		if s.Steady == nil || end.Uniform {
			return [][]float64{{math.NaN(), math.NaN()}, nil}
		}
		ranked := numeric.Falling(len(s.Degrees), func(node int) float64 { return s.Degrees[node] })[len(s.Degrees)/4:]
		var first, second []float64
		opposed, counts := 0.0, map[[2]float64]float64{}
		for _, node := range ranked {
			x := end.State[node*s.Species:]
			sign := func(k int) float64 { return math.Copysign(1, x[o.Competitors[k]]-s.Steady[o.Competitors[k]]) }
			first, second = append(first, x[o.Competitors[0]]), append(second, x[o.Competitors[1]])
			others := sign(0)
			if others != sign(1) {
				opposed++
			}
			if len(o.Competitors) > 2 {
				others += sign(2)
			}
			counts[[2]float64{sign(1), others}]++
		}
		var histogram []float64
		for _, sign := range []float64{-1, 1} {
			for most, others := float64(len(o.Competitors)-1), float64(1-len(o.Competitors)); others <= most; others += 2 {
				n := counts[[2]float64{sign, others}]
				histogram = append(histogram, sign, others, n, n/float64(len(ranked)))
			}
		}
		return [][]float64{{opposed / float64(len(ranked)), stat.Correlation(first, second, nil)}, histogram}
	})
}
