package results

import (
	"math"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/turingsweep/turingsweep/engine"
)

// Layout places nodes in the unit square, by the springs of Fruchterman and
// Reingold. They start on a circle in their own order, so a ring stays a ring.
func Layout(g engine.Graph) []r2.Vec {
	n := len(g.Labels)
	rounds, ideal := min(300, 3e7/(n*n)+20), 1/math.Sqrt(float64(n))
	places, moves := make([]r2.Vec, n), make([]r2.Vec, n)
	for i := range places {
		places[i].Y, places[i].X = math.Sincos(2 * math.Pi * float64(i) / float64(n))
	}
	pull := min(1, 2*float64(n)/float64(len(g.Edges)+1)) // dense networks would collapse
	for round := range rounds {
		for i, p := range places {
			moves[i] = r2.Scale(-0.3, p) // keeps separate components in view
			for _, q := range places {
				if d := r2.Sub(p, q); d != (r2.Vec{}) {
					moves[i] = r2.Add(moves[i], r2.Scale(ideal*ideal/r2.Norm2(d), d))
				}
			}
		}
		for _, e := range g.Edges {
			d := r2.Sub(places[e.From], places[e.To])
			force := r2.Scale(pull*r2.Norm(d)/ideal, d)
			moves[e.From], moves[e.To] = r2.Sub(moves[e.From], force), r2.Add(moves[e.To], force)
		}
		reach := 0.15 * (1 - float64(round)/float64(rounds))
		for i, move := range moves {
			places[i] = r2.Add(places[i], r2.Scale(min(1, reach/r2.Norm(move)), move))
		}
	}
	low, high := places[0], places[0]
	for _, p := range places {
		low, high = r2.Vec{X: min(low.X, p.X), Y: min(low.Y, p.Y)}, r2.Vec{X: max(high.X, p.X), Y: max(high.Y, p.Y)}
	}
	middle, size := r2.Scale(0.5, r2.Add(low, high)), max(high.X-low.X, high.Y-low.Y, 1e-9)
	for i, p := range places {
		places[i] = r2.Add(r2.Vec{X: 0.5, Y: 0.5}, r2.Scale(1/size, r2.Sub(p, middle)))
	}
	return places
}
