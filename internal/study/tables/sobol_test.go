package tables

import (
	"math"
	"slices"
	"testing"

	"github.com/turingsweep/turingsweep/internal/design"
)

// Both functions have their indices in closed form.
func TestIntervalsOfIndicesCoverTheTruth(t *testing.T) {
	const seeds = 200
	ishigami := func(u []float64) float64 {
		x, y, z := math.Pi*(2*u[0]-1), math.Pi*(2*u[1]-1), math.Pi*(2*u[2]-1)
		return math.Sin(x)*(1+0.1*z*z*z*z) + 7*math.Sin(y)*math.Sin(y)
	}
	// A product of independent factors with mean 1 and these variances, on a large offset and a tiny scale.
	v := []float64{1.0 / 3, 1.0 / 12, 1.0 / 300}
	all := (1+v[0])*(1+v[1])*(1+v[2]) - 1
	product := func(u []float64) float64 {
		return 1e-200 * (1e4 + math.Abs(4*u[0]-2)*(math.Abs(4*u[1]-2)+1)/2*(math.Abs(4*u[2]-2)+9)/10)
	}
	var ofProduct [][2]float64
	for _, own := range v {
		ofProduct = append(ofProduct, [2]float64{own / all, own * (all + 1) / (1 + own) / all})
	}
	for name, c := range map[string]struct {
		f    func([]float64) float64
		want [][2]float64
	}{"Ishigami": {ishigami, [][2]float64{{0.3139, 0.5576}, {0.4424, 0.4424}, {0, 0.2437}}}, "Sobol's g": {product, ofProduct}} {
		for _, size := range []struct {
			kind   string
			points int64
		}{{design.Random, 64}, {design.Random, 256}, {design.Sobol, 256}} {
			kind, points, covered := size.kind, size.points, 0.0
			for seed := range uint64(seeds) {
				s := &design.Sample{Kind: kind, Base: points, Over: slices.Repeat([]design.Sampled{{To: 1}}, 3), Seed: seed, Crossed: true}
				values := make([]float64, s.Count())
				for i := range values {
					values[i] = c.f(s.Append(nil, int64(i)))
				}
				for k, got := range sobolIndices(slices.Collect(slices.Chunk(values, 5))) {
					for order, want := range c.want[k] {
						if got[3*order+1] <= want && want <= got[3*order+2] {
							covered += 1.0 / (6 * seeds)
						}
					}
				}
			}
			if t.Logf("%s, %v: %.3f", name, size, covered); covered < 0.93 || kind == design.Random && covered > 0.97 {
				t.Errorf("%s, %v: the 95%% intervals cover %.3f", name, size, covered)
			}
		}
	}
}
