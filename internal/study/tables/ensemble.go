package tables

import (
	"bufio"
	"encoding/binary"
	"io"
	"math"
	"path/filepath"
	"slices"

	"github.com/turingsweep/turingsweep/internal/atomicfile"
	"github.com/turingsweep/turingsweep/internal/design"
	"github.com/turingsweep/turingsweep/internal/study"
	"github.com/turingsweep/turingsweep/internal/table"
)

// hasEnsemble reports whether there are several runs at each grid point.
func hasEnsemble(s *study.Sweep) bool { return s.Grid.Networks*s.Grid.Starts > 1 }

// ensembleStage has a row for each grid point and direction.
func ensembleStage(s *study.Sweep) stage {
	g := &s.Grid
	e := &ensembler{grid: g, quantities: quantities(s)}
	columns := coordinateColumns(g, len(g.Targets()))
	if g.ThereAndBack {
		columns = append(columns, directionColumn)
	}
	for _, q := range e.quantities {
		columns = append(columns, table.Since(q.since, table.Named(q.columns...)...)...)
	}
	return stage{
		Table:    Table{Name: Ensemble, Columns: append(columns, designColumns(g, everyAxis)...)},
		needsAll: true,
		reads:    readers{StoredRuns: e.add},
		end:      e.write,
		close:    e.close,
	}
}

// ensembler sums up each grid point over networks and starts. A point's runs
// lie far apart in run order, so each quantity is spooled to a file of its own
// and read back a block of points at a time.
type ensembler struct {
	grid       *design.Grid
	quantities []quantity
	files      []*atomicfile.File
	spools     []*bufio.Writer
	err        error // of opening them
	unrounded  bool
	// runs counts those added. In a refined grid, listed holds the first network's.
	runs   int64
	listed []int64
}

const spoolBuffer = 1 << 16 // bytes for each quantity, enough to make system calls rare

func (e *ensembler) open(dir string) error {
	for range e.quantities {
		f, err := atomicfile.Create(filepath.Join(dir, "spool"), 0o600)
		if err != nil {
			return err
		}
		e.files = append(e.files, f)
		e.spools = append(e.spools, bufio.NewWriterSize(f, spoolBuffer))
	}
	return nil
}

func (e *ensembler) close() {
	for _, f := range e.files {
		f.Discard()
	}
}

func (e *ensembler) add(r *table.Row, out Output) {
	if e.files == nil && e.err == nil {
		e.err = e.open(out.Scratch())
	}
	e.runs++
	if e.grid.Levels > 0 && r.Network == 0 {
		e.listed = append(e.listed, r.Run)
	}
	for i, spool := range e.spools {
		bits := math.Float64bits(e.quantities[i].get(r))
		_, _ = spool.Write(binary.LittleEndian.AppendUint64(spool.AvailableBuffer(), bits)) // Flush reports any error
	}
}

// write makes the table.
func (e *ensembler) write(out Output) error {
	const (
		blockValues = 1 << 21 // of one quantity in memory, which is 16 MB
		blockRows   = 1 << 14 // of the table in memory, which is about as much
	)
	if e.err != nil {
		return e.err
	}
	for _, spool := range e.spools {
		if err := spool.Flush(); err != nil {
			return err
		}
	}
	networks, starts := e.grid.Networks, e.grid.Starts
	e.unrounded = out.HasFirstRelease()
	// Within a network, runs come in units of so many rows times the starts.
	unitRows, perNetwork := e.grid.Chain(), e.runs/networks
	block := unitRows * starts * max(1, min(blockValues/(networks*starts), blockRows)/unitRows)
	var names []string
	for _, q := range e.quantities {
		names = append(names, columnNames(q.columns)...)
	}
	for first := int64(0); first < perNetwork; first += block {
		rows, err := e.summarise(first, min(block, perNetwork-first), unitRows)
		if err != nil {
			return err
		}
		for i, values := range rows {
			run := first + int64(i)/unitRows*unitRows*starts + int64(i)%unitRows
			if e.listed != nil {
				run = e.listed[run]
			}
			cells := table.Cells{Columns: names, Values: values}
			out.Write(Ensemble, &table.Row{Place: e.grid.Place(run), Cells: cells})
		}
	}
	return nil
}

// summarise returns the rows for a range of each network's runs.
func (e *ensembler) summarise(first, count, unitRows int64) ([][]float64, error) {
	networks, starts := e.grid.Networks, e.grid.Starts
	members := networks * starts
	perNetwork := e.runs / networks
	groupSize := int(starts)
	if networks == 1 {
		groupSize = 1
	}
	rows, values := make([][]float64, count/starts), make([]float64, count*networks)
	spool, cell := bufio.NewReaderSize(nil, spoolBuffer), make([]byte, 8)
	for i, q := range e.quantities {
		for network := range networks {
			if count < perNetwork {
				spool.Reset(io.NewSectionReader(e.files[i], 8*(network*perNetwork+first), 8*count))
			} else if network == 0 { // the block is the whole file
				spool.Reset(io.NewSectionReader(e.files[i], 0, 8*e.runs))
			}
			for run := range count {
				if _, err := io.ReadFull(spool, cell); err != nil {
					return nil, err
				}
				row := run/(unitRows*starts)*unitRows + run%unitRows
				start := run / unitRows % starts
				values[row*members+network*starts+start] = math.Float64frombits(binary.LittleEndian.Uint64(cell))
			}
		}
		for row, s := range slices.Collect(slices.Chunk(values, int(members))) {
			rows[row] = append(rows[row], q.summarise(sample{s, groupSize, e.unrounded})...)
		}
	}
	return rows, nil
}
