package main

import "github.com/onflow/flow-go/module"

// noMetrics drops what a forest reports. It spares the build upstream's metrics package.
type noMetrics struct{ module.LedgerMetrics }

func (noMetrics) ForestNumberOfTrees(uint64)       {}
func (noMetrics) LatestTrieRegCount(uint64)        {}
func (noMetrics) LatestTrieRegCountDiff(int64)     {}
func (noMetrics) LatestTrieRegSize(uint64)         {}
func (noMetrics) LatestTrieRegSizeDiff(int64)      {}
func (noMetrics) LatestTrieMaxDepthTouched(uint16) {}
func (noMetrics) UpdateValuesSize(uint64)          {}
func (noMetrics) UpdateValuesNumber(uint64)        {}
func (noMetrics) ReadValuesSize(uint64)            {}
