module merklight/interop/moeingads

go 1.21

require github.com/smartbch/moeingads v0.4.3

require (
	github.com/dterei/gotsc v0.0.0-20160722215413-e78f872945c6 // indirect
	github.com/minio/sha256-simd v0.1.1 // indirect
	github.com/mmcloughlin/meow v0.0.0-20181112033425-871e50784daf // indirect
)
