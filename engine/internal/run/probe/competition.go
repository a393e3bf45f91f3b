package probe

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/turingsweep/turingsweep/internal/numeric"
	"github.com/turingsweep/turingsweep/internal/spec"
)

func init() {
	register(spec.MeasureKind{
		Kind: spec.Kind[Options]{Name: "competition", Check: checkCompetitors, Options: []option{{
			Name: "species", Type: spec.SpeciesList, Least: 2, Most: 3, Default: usualCompetitors,
			Set: func(o *Options, v spec.Value) {
				o.Competitors = nil
				for _, species := range v {
					o.Competitors = append(o.Competitors, int(species))
				}
			},
		}}},
		Rank: 7, Layout: func(Options, []string) []Table { return competitionLayout },
		Select: func(*Options, []string) {}, Selected: func(o Options) bool { return len(o.Competitors) > 0 },
	}, newCompetition)
}

// usualCompetitors are the prey of the built-in models.
func usualCompetitors(species []string) (positions spec.Value) {
	for _, name := range []string{"u1", "u2", "u3"} {
		if i := slices.Index(species, name); i >= 0 {
			positions = append(positions, float64(i))
		}
	}
	return positions
}

func checkCompetitors(o Options) (option string, err error) {
	if len(o.Competitors) < 2 || len(o.Competitors) > 3 {
		return "", errors.New("competition compares two or three species; name them, as in {competition: {species: [hare, vole]}}")
	}
	return "", nil
}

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
