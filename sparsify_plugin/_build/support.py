"""What compiled kernels need of numba's runtime, so that they run without it.

numba keeps an allocated array in a record that begins with a reference count, and has the address
of the data in its fourth word. The compiled code does the counting. It calls out only to allocate a
record and to free it, so here one block from `malloc` holds both the record and the data. The
data begin 65 to 128 bytes in, on a 64-byte boundary, which is as much as numba asks for.
"""

ALLOCATOR = """
declare ptr @malloc(i64)
declare void @free(ptr)

define ptr @NRT_MemInfo_alloc_aligned(i64 %size, i32 %alignment) {
  %with_record = add i64 %size, 128
  %record = call ptr @malloc(i64 %with_record)
  %failed = icmp eq ptr %record, null
  br i1 %failed, label %done, label %fill
fill:
  store i64 1, ptr %record
  %address = ptrtoint ptr %record to i64
  %beyond_cache_line = and i64 %address, 63
  %offset = sub i64 128, %beyond_cache_line
  %data = getelementptr i8, ptr %record, i64 %offset
  %data_field = getelementptr i8, ptr %record, i64 24
  store ptr %data, ptr %data_field
  br label %done
done:
  ret ptr %record
}

define void @NRT_MemInfo_call_dtor(ptr %record) {
  call void @free(ptr %record)
  ret void
}
"""
