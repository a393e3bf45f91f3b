package lease

import (
	"slices"
	"testing"
	"time"
)

func at(seconds int) time.Time { return time.Unix(int64(seconds), 0) }

func TestALeaseLastsWhileItIsRenewed(t *testing.T) {
	table := New(2, 10*time.Second)
	first, _ := table.Acquire("a", at(0))
	second, _ := table.Acquire("b", at(0))
	if _, ok := table.Acquire("c", at(0)); ok || first == second {
		t.Fatal("a shard was leased twice")
	}
	table.Renew("a", []int{first, second, 99}, at(8))
	if got := table.Expire(at(11)); !slices.Equal(got, []int{second}) {
		t.Errorf("expired %v, want only b's", got)
	}
	if got, ok := table.Acquire("c", at(11)); !ok || got != second {
		t.Errorf("got %v, %v", got, ok)
	}
	if !table.Complete(second) || table.Complete(second) || table.Left() != 1 {
		t.Error("a late duplicate was counted")
	}
	if got := table.Release("a"); !slices.Equal(got, []int{first}) {
		t.Errorf("released %v", got)
	}
}

func TestAWorkerKeepsItsShardOverARestart(t *testing.T) {
	table := New(2, 10*time.Second)
	table.Renew("a", []int{0}, at(0))
	if got, _ := table.Acquire("b", at(1)); got != 1 {
		t.Errorf("b was given shard %d, which a is computing", got)
	}
}
