// Package turingsweepv1 holds the gRPC service between coordinator and workers,
// and the messages stored in an output folder. Its other Go files are generated.
package turingsweepv1
