package sweeps

import "math"

// ShardRuns returns how many runs to put in a shard. A shard fills a vector where it can, and holds whole hysteresis chains.
func (p *Plan) ShardRuns() int64 {
	const lanes, mostRuns, mostBytes, sharingNodes = 8, 4096, 32 << 20, 128
	unit, nodes := int64(lanes), p.mostNodes()
	shards := p.wantedShards(float64(nodes))
	if p.protocol == Hysteresis {
		unit = 2 * p.axes[0].Points
	} else if nodes > sharingNodes { // too large for its runs to share a vector with another network's
		unit = min(unit, p.runs/p.networks)
	}
	runs := unit * max(1, min(mostRuns/unit, 1+(p.runs-1)/(shards*unit)))
	fitting := max(1, mostBytes/p.resultBytes(nodes))
	if p.protocol == Hysteresis {
		fitting = unit * max(1, fitting/unit)
	}
	return min(runs, fitting)
}

// wantedShards is a few thousand: enough to spread over a cluster, and few enough for a shared
// file system. A sweep that is known to be brief gets fewer, or storing them would outweigh the work.
func (p *Plan) wantedShards(nodes float64) int64 {
	// Work counts steps of one species on one node. A shard should have some 50 ms of it.
	const fewest, most, workOfShard, stepsOfAnalysis = 64, 4096, 4e7, 200
	steps, in := math.Inf(1), p.integration
	if p.protocol == Linear {
		steps = stepsOfAnalysis
	} else if in.Step > 0 && in.Transient != nil && in.Average != nil {
		steps = stepsOfAnalysis + (*in.Transient+*in.Average)/in.Step
	}
	spectra := float64(p.networks)
	for _, a := range p.axes {
		if a.setting != nil {
			spectra *= float64(a.Points)
		}
	}
	work := float64(p.runs)*steps*nodes*float64(len(p.species)) + spectra*nodes*nodes*nodes
	return int64(max(fewest, min(most, work/workOfShard)))
}

func (p *Plan) mostNodes() int64 {
	if p.network != nil {
		return int64(p.network.Nodes())
	}
	nodes := float64(p.topology.Nodes)
	for _, a := range p.axes {
		for i := int64(0); a.setting == settings["nodes"] && i < a.Points; i += 1 + a.Points/1000 {
			nodes = max(nodes, a.scale.value(i))
		}
	}
	return int64(nodes)
}

// ownValues is about how many numbers a run's own row and its grid point's take.
const ownValues = 64

// resultBytes estimates the size of one run's result.
func (p *Plan) resultBytes(nodes int64) int64 {
	const ofOtherMeasures = 4096
	width, count := int64(len(p.species))+2, int64(ownValues)
	if p.output.Nodes {
		count += nodes * width
	}
	if p.output.Dispersion {
		count += 7*nodes + 768
	}
	if m := p.measures; m.Series {
		count += int64(m.SeriesPoints)*width + min(8<<20, int64(m.NodePoints)*nodes*width)
	}
	if p.measures.Clusters || p.measures.MeanField {
		count += ofOtherMeasures
	}
	return 8 * count
}
