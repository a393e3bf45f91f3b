package engine_test

import (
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
