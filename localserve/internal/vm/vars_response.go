package vm

import (
	"time"

	"github.com/vcl/vcl/parse/builtin"
)

func responseVariables() []variable {
	return []variable{
		live("obj.age", func(c *Context) time.Duration { return c.Obj.Age }),
		live("obj.cacheable", func(c *Context) bool { return c.Obj.Cacheable }),
		live("obj.entered", func(c *Context) time.Duration { return c.Obj.Entered }),
		stored("obj.grace", func(c *Context) *time.Duration { return &c.Obj.StaleIfError }),
		allHeaders(builtin.Obj),
		live("obj.hits", func(c *Context) int64 { return c.Obj.Hits }),
		live("obj.is_hipaa", func(c *Context) bool { return c.Obj.HIPAA }),
		live("obj.is_pci", func(c *Context) bool { return c.Obj.PCI }),
		live("obj.lastuse", func(c *Context) time.Duration { return c.Obj.LastUse }),
		fixed("obj.proto", backendProto),
		storedLine("obj.response", func(c *Context) *string { return &c.Obj.Reason }),
		live("obj.stale_if_error", func(c *Context) time.Duration { return c.Obj.StaleIfError }),
		live("obj.stale_while_revalidate", func(c *Context) time.Duration { return c.Obj.StaleWhileRevalidate }),
		storedStatus("obj.status", func(c *Context) *int { return &c.Obj.Status }),
		stored("obj.ttl", func(c *Context) *time.Duration { return &c.Obj.TTL }),

		live("resp.body_bytes_written", func(c *Context) int64 { return c.Resp.Sent.BodyBytes }),
		live("resp.bytes_written", func(c *Context) int64 { return c.Resp.Sent.HeaderBytes + c.Resp.Sent.BodyBytes }),
		live("resp.completed", func(c *Context) bool { return c.Resp.Sent.Complete }),
		live("resp.header_bytes_written", func(c *Context) int64 { return c.Resp.Sent.HeaderBytes }),
		allHeaders(builtin.Resp),
		live("resp.is_locally_generated", func(c *Context) bool { return c.Resp.LocallyGenerated }),
		fixed("resp.proto", backendProto),
		storedLine("resp.response", func(c *Context) *string { return &c.Resp.Reason }),
		live("resp.stale", func(c *Context) bool { return c.Resp.Stale }),
		live("resp.stale.is_error", func(c *Context) bool { return c.Resp.StaleIsError }),
		live("resp.stale.is_revalidating", func(c *Context) bool { return c.Resp.StaleIsRevalidating }),
		storedStatus("resp.status", func(c *Context) *int { return &c.Resp.Status }),

		live("stale.exists", func(c *Context) String { return textIf("1", c.Host.StaleExists()) }),
	}
}

func segmentVariables() []variable {
	const prefix = "segmented_caching."
	return []variable{
		live(prefix+"autopurged", func(c *Context) bool { return c.Segment.Autopurged }),
		live(prefix+"block_number", func(c *Context) int64 {
			if !c.Segment.Inner {
				return notApplicable
			}
			return c.Segment.Block
		}),
		owned(prefix+"block_size", blockSize, func(c *Context, size int64) { c.Segment.BlockSize = size }),
		live(prefix+"cancelled", func(c *Context) bool { return c.Segment.Cancelled }),
		live(prefix+"client_req.is_open_ended", func(c *Context) bool { return c.Segment.IsOpenEnded }),
		live(prefix+"client_req.is_range", func(c *Context) bool { return c.Segment.IsRange }),
		segmentFigure(prefix+"client_req.range_high", func(s *Segment) int64 { return s.High }),
		segmentFigure(prefix+"client_req.range_low", func(s *Segment) int64 { return s.Low }),
		live(prefix+"completed", func(c *Context) bool { return c.Segment.Completed }),
		live(prefix+"error", func(c *Context) String { return textIf(c.Segment.Error, c.Segment.Error != "") }),
		live(prefix+"failed", func(c *Context) bool { return c.Segment.Error != "" }),
		live(prefix+"is_inner_req", func(c *Context) bool { return c.Segment.Inner }),
		live(prefix+"is_outer_req", func(c *Context) bool { return c.Segment.Outer }),
		segmentFigure(prefix+"obj.complete_length", func(s *Segment) int64 { return s.CompleteLength }),
		segmentFigure(prefix+"rounded_req.range_high", func(s *Segment) int64 { return s.RoundedHigh }),
		segmentFigure(prefix+"rounded_req.range_low", func(s *Segment) int64 { return s.RoundedLow }),
		segmentFigure(prefix+"total_blocks", func(s *Segment) int64 { return s.Blocks }),
	}
}

// notApplicable is what the figures of segmented caching are without it.
const notApplicable = -1

func segmentFigure(name string, of func(*Segment) int64) variable {
	return live(name, func(c *Context) int64 {
		if !c.Segment.Active {
			return notApplicable
		}
		return of(&c.Segment)
	})
}

func blockSize(c *Context) int64 {
	switch {
	case !c.Segment.Active && c.state != builtin.Recv:
		return notApplicable
	case c.Segment.BlockSize <= 0:
		return DefaultBlockSize
	}
	return c.Segment.BlockSize
}
