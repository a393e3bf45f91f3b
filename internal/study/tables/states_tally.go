package tables

import (
	"github.com/turingsweep/turingsweep/engine"
	"github.com/turingsweep/turingsweep/internal/study/finding"
	"github.com/turingsweep/turingsweep/internal/table"
)

// tallyStates adds the rows of one place to the finding.
func tallyStates(f *finding.States, place *table.Row, rows []stateRow) {
	states, copies := 0, 0
	for _, row := range rows {
		f.Runs += row.count
		if row.example == nil {
			f.Stateless += row.count
			continue
		}
		states++
		if row.count == 1 {
			f.Alone++
		}
		if row.like != row.number {
			copies++
		}
		if row.caveat != (finding.Caveat{}) {
			f.Doubtful += row.count
		}
	}
	f.Places++
	if states > 1 {
		f.Several++
	}
	if states <= f.Richest.States {
		return
	}
	commonest := rows[0]
	f.Richest = finding.RichestPlace{
		States:    states,
		Copies:    copies,
		Share:     [3]float64(commonest.share),
		Regime:    engine.Regime(commonest.example.GetRegime()),
		Amplitude: commonest.example.GetAmplitude(),
	}
	columns := placeColumns(f.Grid, everyAxis)
	if f.Grid.Networks == 1 {
		columns = columns[1:] // the first is the network's number
	}
	for _, c := range columns {
		f.Richest.At = append(f.Richest.At, finding.Coordinate{Name: c.Name, Value: c.Cell(place).Number})
	}
	if f.Grid.ThereAndBack {
		f.Richest.Direction = directionOf(place)
	}
}
