package dataset

import (
	"bufio"
	"encoding/binary"
	"io"
	"math"
	"path/filepath"
	"slices"

	"github.com/turingsweep/turingsweep/engine"
	"github.com/turingsweep/turingsweep/internal/atomicfile"
	"github.com/turingsweep/turingsweep/sweeps"
)

func hasEnsemble(plan *sweeps.Plan) bool {
	networks, starts := plan.Ensemble()
	return networks*starts > 1
}

func ensembleColumns(plan *sweeps.Plan) []column {
	var columns []column
	for i, axis := range plan.Axes() {
		name := axis.Name
		if axis.FromThreshold {
			name = "distance"
		}
		columns = append(columns, number(name, func(r *row) float64 { return r.Coordinates[i] }))
	}
	if plan.Protocol() == sweeps.Hysteresis {
		columns = append(columns, directionColumn)
	}
	var layout []engine.Column
	for _, q := range quantities(plan) {
		layout = append(layout, q.columns...)
	}
	return append(columns, measurementColumns(layout)...)
}

// ensembler sums up each grid point over networks and starts. A point's runs
// lie far apart in run order, so each quantity is spooled to a file of its own
// and read back a block of points at a time.
type ensembler struct {
	plan       *sweeps.Plan
	quantities []quantity
	files      []*atomicfile.File
	spools     []*bufio.Writer
}

func newEnsembler(dir string, plan *sweeps.Plan) (*ensembler, error) {
	e := &ensembler{plan: plan, quantities: quantities(plan)}
	for range e.quantities {
		f, err := atomicfile.Create(filepath.Join(dir, "spool"), 0o600)
		if err != nil {
			e.close()
			return nil, err
		}
		e.files, e.spools = append(e.files, f), append(e.spools, bufio.NewWriterSize(f, 1<<16))
	}
	return e, nil
}

func (e *ensembler) close() {
	for _, f := range e.files {
		f.Discard()
	}
}

func (e *ensembler) add(r *row) {
	for i, q := range e.quantities {
		spool := e.spools[i]
		_, _ = spool.Write(binary.LittleEndian.AppendUint64(spool.AvailableBuffer(), math.Float64bits(q.get(r)))) // Flush reports any error
	}
}

// write makes the table.
func (e *ensembler) write(t *table) error {
	const blockValues, blockRows = 1 << 21, 1 << 14
	for _, spool := range e.spools {
		if err := spool.Flush(); err != nil {
			return err
		}
	}
	networks, starts := e.plan.Ensemble()
	// Within a network, runs come in units of so many rows times the starts.
	unitRows, perNetwork := int64(1), e.plan.Runs()/networks
	if e.plan.Protocol() == sweeps.Hysteresis {
		unitRows = 2 * e.plan.Axes()[0].Points
	}
	block := unitRows * starts * max(1, min(blockValues/(networks*starts), blockRows)/unitRows)
	var names []string
	for _, q := range e.quantities {
		for _, c := range q.columns {
			names = append(names, c.Name)
		}
	}
	for first := int64(0); first < perNetwork; first += block {
		rows, err := e.summarise(first, min(block, perNetwork-first), unitRows)
		if err != nil {
			return err
		}
		for i, values := range rows {
			run := first + int64(i)/unitRows*unitRows*starts + int64(i)%unitRows
			t.add(&row{Place: e.plan.Place(run), measurement: measurement{names, values}})
		}
	}
	return nil
}

// summarise returns the rows for a range of each network's runs.
func (e *ensembler) summarise(first, count, unitRows int64) ([][]float64, error) {
	networks, starts := e.plan.Ensemble()
	members, perNetwork, groupSize := networks*starts, e.plan.Runs()/networks, int(starts)
	if networks == 1 {
		groupSize = 1
	}
	rows, values := make([][]float64, count/starts), make([]float64, count*networks)
	reader, cell := bufio.NewReaderSize(nil, 1<<16), make([]byte, 8)
	for i, q := range e.quantities {
		for network := range networks {
			if count < perNetwork {
				reader.Reset(io.NewSectionReader(e.files[i], 8*(network*perNetwork+first), 8*count))
			} else if network == 0 { // the block is the whole file
				reader.Reset(io.NewSectionReader(e.files[i], 0, 8*e.plan.Runs()))
			}
			for run := range count {
				if _, err := io.ReadFull(reader, cell); err != nil {
					return nil, err
				}
				row, start := run/(unitRows*starts)*unitRows+run%unitRows, run/unitRows%starts
				values[row*members+network*starts+start] = math.Float64frombits(binary.LittleEndian.Uint64(cell))
			}
		}
		for row, s := range slices.Collect(slices.Chunk(values, int(members))) {
			rows[row] = append(rows[row], q.summarise(sample{s, groupSize})...)
		}
	}
	return rows, nil
}
