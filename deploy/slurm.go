package deploy

import (
	"bytes"
	"cmp"
	"crypto/sha256"
	"encoding/base64"
	"fmt"
	"io"
	"net"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/turingsweep/turingsweep/internal/atomicfile"
	"github.com/turingsweep/turingsweep/internal/badinput"
	"github.com/turingsweep/turingsweep/sweeps"
)

// Slurm describes a batch job.
type Slurm struct {
	// Program is turingsweep's path. Source and Overrides are as for sweeps.Load, and only name the sweep in the log.
	Program, Source string
	Overrides       []string
	// Output defaults to out/NAME.
	Output      string
	Nodes, CPUs int
	// Array, if not zero, is the number of tasks of a job array, which replaces coordinator and workers.
	Array int
	// These are in Slurm's own forms. All but Time may be empty.
	Time, Memory, Partition, Account string
	// MemoryPerCPU may stand in place of Memory.
	MemoryPerCPU string
	// Listen is the coordinator's address.
	Listen string
	// Advertise is the host that workers reach it by, with %n for its node's name and %h for its host name. The default is the node's NodeAddr.
	Advertise string
	// Patience is how long the job waits for its workers before it fails. The default is two minutes.
	Patience time.Duration
}

// Write prints the script, which holds the sweep as it is now; one too large for that is stored in the output folder.
// Relative paths keep the meaning that they have in the working folder.
func (s Slurm) Write(w io.Writer, plan *sweeps.Plan) error {
	const word, size = `[\w.,@+-]+`, `\d+[KMGTkmgt]?`
	err := cmp.Or(atLeast("nodes", s.Nodes, 1), atLeast("cpus", s.CPUs, 1), atLeast("array", s.Array, 0),
		matches("time", cmp.Or(s.Time, " "), `(\d{1,4}-)?\d{1,6}(:\d{1,2}){0,2}`, "90, 8:00:00 or 2-12"),
		matches("memory", s.Memory, size, "4G"), matches("partition", s.Partition, word, "batch"), matches("account", s.Account, word, "ecology"),
		matches("advertise", s.Advertise, `([\w.:\[\]-]|%[nh])+`, "%n-ib"), matches("memory-per-cpu", s.MemoryPerCPU, size, "2G"))
	if err != nil {
		return err
	}
	if s.Memory != "" && s.MemoryPerCPU != "" {
		return badinput.Errorf("Slurm takes --memory or --memory-per-cpu, and not both")
	}
	if s.Array > 0 && s.Nodes > 1 {
		return badinput.Errorf("each task of an array has one node, so --nodes does not go with --array")
	}
	if s.Array > 0 && s.Advertise != "" {
		return badinput.Errorf("an array opens no port, so --advertise does not go with --array")
	} else if s.Patience < 0 {
		return badinput.Errorf("--patience may not be negative")
	}
	if strings.Contains(s.Program, string(filepath.Separator)+"go-build") {
		return badinput.Errorf("`go run` deletes its program when it ends; use `go install ./cmd/turingsweep`, or give --program")
	}
	folder, err := os.Getwd()
	if err != nil {
		return err
	}
	name := safeName(plan.Name())
	s.Output, s.Listen = cmp.Or(s.Output, filepath.Join("out", name)), cmp.Or(s.Listen, ":0")
	host, _, _ := net.SplitHostPort(s.Listen) // the coordinator checks it
	s.Patience = cmp.Or(s.Patience, 2*time.Minute)
	data := map[string]any{
		"S": s, "Name": name, "Folder": folder, "LastTask": s.Array - 1, "AnyHost": host == "" || net.ParseIP(host).IsUnspecified(),
		// Slurm may send the signal up to a minute early.
		"Warning": max(5, min(120, seconds(s.Time)/10)),
	}
	if err := s.freeze(data, plan); err != nil {
		return err
	}
	return templates.ExecuteTemplate(w, "slurm.sh.tmpl", data)
}

// freeze adds the resolved sweep, which holds all the files that it names.
func (s Slurm) freeze(data map[string]any, plan *sweeps.Plan) error {
	const mostInScript, lineLength = 2 << 20, 120 // Slurm takes scripts of up to 4 MB
	plain, packed := pack(plan)
	switch {
	case packed == nil:
		data["Sweep"] = strings.TrimSpace(plain) // no line of JSON is a bare word, so none can end the here-document
	case len(packed) <= mostInScript:
		data["Packed"] = string(bytes.Join(slices.Collect(slices.Chunk(base64.StdEncoding.AppendEncode(nil, packed), lineLength)), []byte("\n")))
	default:
		path := filepath.Join(s.Output, fmt.Sprintf("sweep-%.8x.json.gz", sha256.Sum256(packed)))
		data["Stored"] = path
		return cmp.Or(os.MkdirAll(s.Output, 0o777), atomicfile.Write(path, packed, 0o666))
	}
	return nil
}

// seconds reads a time limit: minutes, M:S, H:M:S, or days and then H, H:M or H:M:S.
func seconds(limit string) (total int) {
	fields := strings.FieldsFunc(limit, func(r rune) bool { return r == '-' || r == ':' })
	units := []int{86400, 3600, 60, 1}
	if !strings.Contains(limit, "-") {
		units = units[min(2, 4-len(fields)):]
	}
	for i, field := range fields {
		n, _ := strconv.Atoi(field) // it has matched the pattern
		total += n * units[i]
	}
	return total
}
