package engine_test

import (
	"context"
	"fmt"
	"log"

	"github.com/turingsweep/turingsweep/engine"
)

func ExampleThresholds() {
	brusselator, err := engine.NewModel(engine.Equations{
		Species: []string{"u", "v"}, Parameters: []string{"dv"},
		Rates:     map[string]string{"u": "2 - 5*u + u^2*v", "v": "4*u - u^2*v"},
		Diffusion: map[string]string{"u": "1", "v": "dv"},
	})
	if err != nil {
		log.Fatal(err)
	}
	ring, _ := engine.Topology{Kind: "ring", Nodes: 6, MeanDegree: 2}.Generate(0)

	found, _ := engine.Thresholds(brusselator, ring, engine.Scan{Parameters: []float64{0}, Vary: 0, From: 1, To: 10})
	fmt.Printf("%s above dv = %.6f\n", found[0].Instability, found[0].Value)

	above, _ := engine.Analyse(brusselator, []float64{4.01}, ring)
	fmt.Printf("%d modes grow at the rate %.7f\n", above.UnstableModes, above.GrowthRate)
	// Output:
	// stationary above dv = 4.000000
	// 2 modes grow at the rate 0.0033259
}

func ExampleIntegrate() {
	drift, _ := engine.NewModel(engine.Equations{
		Species: []string{"u"}, Rates: map[string]string{"u": "0"}, Diffusion: map[string]string{"u": "1"},
	})
	river, _ := engine.NewNetwork(engine.Graph{Labels: []string{"spring", "lake"}, Edges: []engine.Edge{{From: 0, To: 1}}, Directed: true})

	result, err := engine.Integrate(drift, engine.Run{
		Network:     river,
		Start:       engine.Start{Kind: engine.Values, Values: []float64{1, 0}},
		Integration: engine.Integration{Transient: new(0.0), Average: new(1.0)},
	})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.6f\n", result.Final) // 1/e is left upstream
	// Output: [0.367879 0.632121]
}

// The state u = 0 loses its stability at r = 1, to a branch r = 1 - u² + u⁴. That folds at r = 3/4, where u² = 1/2.
func ExampleDiagram() {
	bistable, err := engine.NewModel(engine.Equations{
		Species: []string{"u"}, Parameters: []string{"r"},
		Rates:     map[string]string{"u": "(r - 1)*u + u^3 - u^5"},
		Diffusion: map[string]string{"u": "1"},
		Guess:     map[string]string{"u": "0"},
	})
	if err != nil {
		log.Fatal(err)
	}
	pair, _ := engine.Topology{Kind: "path", Nodes: 2}.Generate(0)

	scan := engine.Scan{Parameters: []float64{0}, Vary: 0, From: 0.5, To: 1.2}
	branches, err := engine.Diagram(context.Background(), bistable, pair, scan, engine.DiagramOptions{})
	if err != nil {
		log.Fatal(err)
	}
	for i, branch := range branches {
		for _, p := range branch.Points {
			if p.Label == "BP" || p.Label == "LP" {
				u := p.Means[0]
				fmt.Printf("branch %d (%s): %s at r = %.6f, u² = %.6f\n", i, branch.Origin, p.Label, p.Value, u*u)
			}
		}
	}
	// Output:
	// branch 0 (base): BP at r = 1.000000, u² = 0.000000
	// branch 1 (crossing): LP at r = 0.750000, u² = 0.500000
	// branch 2 (crossing): LP at r = 0.750000, u² = 0.500000
}

// Stuart-Landau oscillators z' = z - (1 + 2i)|z|²z + D(1 - i)Lz have the period π. A mode of the eigenvalue Λ grows
// while DΛ > -1, and two patches have Λ = -2.
func ExampleSynchronyThresholds() {
	oscillator, err := engine.NewModel(engine.Equations{
		Species: []string{"x", "y"}, Parameters: []string{"D"},
		Rates: map[string]string{
			"x": "x - (x - 2*y)*(x^2 + y^2) + D*laplacian(x + y)",
			"y": "y - (y + 2*x)*(x^2 + y^2) + D*laplacian(y - x)",
		},
	})
	if err != nil {
		log.Fatal(err)
	}
	pair, _ := engine.Topology{Kind: "path", Nodes: 2}.Generate(0)

	scan := engine.Scan{Parameters: []float64{0}, Vary: 0, From: 0.1, To: 1}
	found, err := engine.SynchronyThresholds(context.Background(), oscillator, pair, scan)
	if err != nil {
		log.Fatal(err)
	}
	for _, t := range found {
		fmt.Printf("D = %.6f, unstable above: %v, kind %s, period %.6f\n", t.Value, t.UnstableAbove, t.Kind, t.Period)
	}
	// Output: D = 0.500000, unstable above: false, kind plus-one, period 3.141593
}
