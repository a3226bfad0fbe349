package lint

import (
	"slices"
	"strconv"
	"testing"
)

func TestParallelResultsKeepTheirOrder(t *testing.T) {
	var items []int
	var want []string
	for n := range 100 {
		if got := mapInParallel(items, strconv.Itoa); !slices.Equal(got, want) {
			t.Fatalf("got %q, want %q", got, want)
		}
		items, want = append(items, n), append(want, strconv.Itoa(n))
	}
}

func TestParallelPanicReachesTheCaller(t *testing.T) {
	defer func() {
		if cause := recover(); cause != "the last" {
			t.Errorf("recovered %v", cause)
		}
	}()
	mapInParallel(append(make([]bool, 1000), true), func(last bool) bool {
		if last {
			panic("the last")
		}
		return last
	})
}
