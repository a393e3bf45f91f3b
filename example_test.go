package turingsweep_test

import (
	"context"
	"encoding/csv"
	"fmt"
	"log"
	"os"
	"path/filepath"
	"slices"

	"github.com/turingsweep/turingsweep"
	"github.com/turingsweep/turingsweep/sweeps"
	"github.com/turingsweep/turingsweep/worker"
)

func ExampleRun() {
	dir, _ := os.MkdirTemp("", "sweep")
	defer os.RemoveAll(dir)

	plan, err := sweeps.Load("fig4b", "network.file=testdata/ba50.edges", "sweep.sigma_u.distance=[-1e-4, 1e-4]")
	if err == nil {
		err = turingsweep.Run(context.Background(), plan, dir, worker.Options{})
	}
	if err != nil {
		log.Print(err)
		return
	}

	f, _ := os.Open(filepath.Join(dir, "bifurcation.csv"))
	defer f.Close()
	rows, _ := csv.NewReader(f).ReadAll()
	for _, row := range rows[1:] {
		fmt.Printf("%s %.5s\n", row[slices.Index(rows[0], "regime")], row[slices.Index(rows[0], "amplitude")])
	}
	// Output:
	// uniform 0
	// oscillatory 0.020
}
