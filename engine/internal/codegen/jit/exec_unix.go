//go:build (amd64 || arm64) && unix

package jit

import (
	"fmt"

	"golang.org/x/sys/unix"
)

// mapExecutable copies code into pages that are never writable and executable at once.
// On arm64 the system clears the instruction cache when fresh pages become executable.
func mapExecutable(code []byte) ([]byte, error) {
	pages, err := unix.Mmap(-1, 0, len(code), unix.PROT_READ|unix.PROT_WRITE, unix.MAP_PRIVATE|unix.MAP_ANON)
	if err != nil {
		return nil, fmt.Errorf("mapping memory for code: %w", err)
	}
	copy(pages, code)
	if err := unix.Mprotect(pages, unix.PROT_READ|unix.PROT_EXEC); err != nil {
		unmap(pages)
		return nil, fmt.Errorf("the system refuses executable memory: %w", err)
	}
	return pages, nil
}

// unmap can fail only for pages that are not mapped, and then there is nothing to free.
func unmap(pages []byte) { _ = unix.Munmap(pages) }
