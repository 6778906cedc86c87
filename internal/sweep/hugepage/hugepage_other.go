//go:build !linux

package hugepage

func advise(int64) {}
