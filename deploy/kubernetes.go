package deploy

import (
	"cmp"
	"encoding/base64"
	"fmt"
	"io"
	"slices"
	"time"

	"github.com/turingsweep/turingsweep/internal/badinput"
	"github.com/turingsweep/turingsweep/internal/input/textfile"
	"github.com/turingsweep/turingsweep/internal/link"
	"github.com/turingsweep/turingsweep/sweeps"
	"github.com/turingsweep/turingsweep/worker"
)

const coordinatorPort = 7443

// Kubernetes describes a sweep's jobs.
type Kubernetes struct {
	// Name defaults to the sweep's. Namespace and StorageClass may be empty.
	Image, Name, Namespace string
	Workers, CPUs          int
	// Memory and Storage are quantities such as 2Gi.
	Memory, Storage, StorageClass string
	// Reader, if given, is the image of a pod to copy the results from. Only that pod is then written.
	Reader string
	// Architecture is the image's, and selects the nodes. The default is amd64.
	Architecture string
	// Output is the sweep's folder on the volume, and Reuse another there to copy runs from. The default Output is out.
	Output, Reuse string
	// LimitCPUs gives each pod a limit equal to its request, as a namespace's quota may demand.
	LimitCPUs bool
	// Patience is how long workers wait for the coordinator before their Job fails. The default is half an hour.
	Patience time.Duration
}

// Write prints the manifests, with a new certificate and token.
func (k Kubernetes) Write(w io.Writer, plan *sweeps.Plan) error {
	const label, quantity, image = `[a-z]([a-z0-9-]{0,44}[a-z0-9])?`, `\d+(\.\d+)?([KMGT]i|[kMGT])`, `[\w][\w./:@-]*`
	const folder = `\w[\w.-]*`
	k.Name, k.Architecture = cmp.Or(k.Name, safeName(plan.Name())), cmp.Or(k.Architecture, "amd64")
	k.Output, k.Patience = cmp.Or(k.Output, "out"), cmp.Or(k.Patience, 30*time.Minute)
	err := cmp.Or(atLeast("workers", k.Workers, 1), atLeast("cpus", k.CPUs, 1), matches("name", k.Name, label, "my-scan"),
		matches("namespace", k.Namespace, `[a-z0-9]([a-z0-9-]{0,61}[a-z0-9])?`, "ecology"), matches("storage-class", k.StorageClass, `[a-z0-9.-]+`, "fast"),
		matches("memory", cmp.Or(k.Memory, " "), quantity, "2Gi"), matches("storage", cmp.Or(k.Storage, " "), quantity, "10Gi"),
		matches("image", cmp.Or(k.Image, " "), image, "turingsweep:local"), matches("reader", k.Reader, image, "busybox"),
		matches("arch", k.Architecture, "amd64|arm64", "amd64 or arm64"),
		matches("output", k.Output, folder, "second"), matches("reuse", k.Reuse, folder, "out"))
	switch {
	case err != nil:
		return err
	case k.Reuse == k.Output:
		return badinput.Errorf("--reuse copies runs into another folder of the volume, and %s is the output folder itself; choose a new one with -o", k.Reuse)
	case k.Patience < 0:
		return badinput.Errorf("--patience may not be negative")
	}
	data := map[string]any{
		"K": k, "Port": coordinatorPort, "Retries": 6 + 2*k.Workers, "Absent": worker.ExitAbsent,
		"CoordinatorPatience": max(time.Hour, k.Patience),
	}
	if k.Reader != "" {
		return templates.ExecuteTemplate(w, "reader", data)
	}
	if data["Sweep"], err = k.configMaps(plan); err != nil {
		return err
	}
	identity, err := link.NewIdentity()
	if err != nil {
		return err
	}
	data["Identity"] = base64.StdEncoding.EncodeToString(link.Encode(identity))
	data["Join"] = base64.StdEncoding.EncodeToString(link.Encode(identity.File(fmt.Sprintf("%s-coordinator:%d", k.Name, coordinatorPort))))
	return templates.ExecuteTemplate(w, "kubernetes.yaml.tmpl", data)
}

// configMap holds the sweep as text, or a piece of it compressed and in base 64.
type configMap struct{ Name, File, Text, Packed string }

// configMaps returns those of the resolved sweep, which holds all the files that it names.
func (k Kubernetes) configMaps(plan *sweeps.Plan) (maps []configMap, err error) {
	const (
		mostInOne = 1<<20 - 1024
		most      = 64 // a cluster's whole store has 2 GiB by default
	)
	name := k.Name + "-sweep"
	plain, packed := pack(plan)
	switch {
	case packed == nil:
		return []configMap{{Name: name, File: "sweep.json", Text: plain}}, nil
	case len(packed) <= mostInOne:
		return []configMap{{Name: name, File: "sweep.json.gz", Packed: base64.StdEncoding.EncodeToString(packed)}}, nil
	case len(packed) > most*mostInOne:
		return nil, badinput.Errorf("the sweep with its network takes %d MiB compressed, and at most %d go into ConfigMaps; "+
			"use a generated network, or run `turingsweep coordinator` outside the cluster", len(packed)>>20, most)
	}
	for piece := range slices.Chunk(packed, mostInOne) {
		maps = append(maps, configMap{
			Name: fmt.Sprint(name, "-", len(maps)), File: textfile.Piece("sweep.json.gz", len(maps)),
			Packed: base64.StdEncoding.EncodeToString(piece),
		})
	}
	return maps, nil
}
