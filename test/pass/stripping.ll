; Proved code loses the promises that the proof does not check. Other code keeps
; them, and a second run changes nothing.

; RUN: %opt -passes='sisd-fence<strategy=exact>,verify' -S < %s > %t.ll
; RUN: FileCheck %s < %t.ll
; RUN: %opt -passes='sisd-fence<strategy=exact>,verify' -S < %t.ll | diff %t.ll -

target datalayout = "e-m:e-i64:64-i128:128-f80:128-n8:16:32:64-S128"
target triple = "x86_64-pc-linux-gnu"

; CHECK: @row = global [4 x i32] zeroinitializer, align 64
; CHECK: @padded = internal constant { i8, [3 x i8] } { i8 1, [3 x i8] zeroinitializer }
; CHECK: @before = global ptr getelementptr (i8, ptr @row, i64 -4)
; CHECK: @unused = internal unnamed_addr constant i8 undef
@row = global [4 x i32] zeroinitializer, align 64
@padded = internal unnamed_addr constant { i8, [3 x i8] } { i8 1, [3 x i8] undef }
@before = global ptr getelementptr inbounds (i8, ptr @row, i64 -4)
@unused = internal unnamed_addr constant i8 undef

; CHECK-LABEL: define internal ptr @accesses(ptr %p, ptr %q) {
; CHECK-NEXT: %next = getelementptr i32, ptr %p, i64 1
; CHECK-NEXT: %inside = getelementptr inbounds i32, ptr @row, i64 1
; CHECK-NEXT: %a = load i32, ptr %next, align 4{{$}}
; CHECK-NEXT: %b = load i32, ptr %p, align 4{{$}}
; CHECK-NEXT: %c = load i32, ptr @row, align 64{{$}}
; CHECK-NEXT: store i32 %a, ptr %inside, align 4{{$}}
; CHECK-NEXT: call void @llvm.memmove.p0.p0.i64(ptr align 16 %p, ptr align 4 %q, i64 4, i1 false){{$}}
; CHECK-NEXT: call void @llvm.memcpy.p0.p0.i64(ptr @row, ptr @padded, i64 4, i1 false)
; CHECK-NEXT: ret ptr %p
define linkonce_odr noalias nonnull ptr @accesses(ptr noalias noundef returned align 8 %p, ptr readonly dereferenceable(99) %q) memory(none) willreturn {
  %next = getelementptr inbounds i32, ptr %p, i64 1
  %inside = getelementptr inbounds i32, ptr @row, i64 1
  %start = call ptr @llvm.invariant.start.p0(i64 4, ptr %p)
  call void @llvm.assume(i1 true) ["align"(ptr %next, i64 32)]
  %a = load i32, ptr %next, align 4, !range !0, !noundef !1, !invariant.load !1
  %b = load i32, ptr %p, align 64, !tbaa !2
  %c = load i32, ptr @row, align 64
  store i32 %a, ptr %inside, align 4, !nontemporal !5
  call void @llvm.invariant.end.p0(ptr %start, i64 4, ptr %p)
  call void @llvm.memcpy.p0.p0.i64(ptr align 64 %p, ptr align 4 %q, i64 4, i1 false)
  call void @llvm.memcpy.p0.p0.i64(ptr @row, ptr @padded, i64 4, i1 false)
  ret ptr %p
}

; CHECK-LABEL: define void @arithmetic(i32 %n, float %x) {
; CHECK-NEXT: add nsw i32
; CHECK-NEXT: shl i32
; CHECK-NEXT: sdiv i32
; CHECK-NEXT: or i32
; CHECK-NEXT: zext i32
; CHECK-NEXT: fadd float
; CHECK-NEXT: [[PRODUCT:%.*]] = fmul float %x, %x
; CHECK-NEXT: fadd float [[PRODUCT]], %x
define void @arithmetic(i32 range(i32 0, 2) %n, float nofpclass(nan) %x) "no-nans-fp-math"="true" {
  add nuw nsw i32 %n, 1
  shl nuw nsw i32 %n, 1
  sdiv exact i32 %n, 2
  or disjoint i32 %n, 1
  zext nneg i32 %n to i64
  fadd nnan ninf nsz float %x, %x
  call float @llvm.fmuladd.f32(float %x, float %x, float %x)
  ret void
}

; CHECK-LABEL: define i32 @main() {
; CHECK: call ptr @accesses(ptr @row, ptr @row){{$}}
; CHECK-NEXT: = call i32 @abs(i32 noundef 1){{$}}
; CHECK: !llvm.loop [[LOOP:![0-9]+]]
define i32 @main() mustprogress norecurse {
  load ptr, ptr @before
  call ptr @calloc(i64 1, i64 1)
  call void @arithmetic(i32 3, float 1.0)
  br label %again
again:
  call nonnull ptr @accesses(ptr noundef @row, ptr @row) memory(none)
  %one = tail call noundef i32 @abs(i32 noundef 1)
  %stays = icmp eq i32 %one, 0
  br i1 %stays, label %again, label %done, !llvm.loop !6
done:
  ret i32 0
}

; CHECK: define i32 @outside(ptr noalias %p) [[PROGRESS:#[0-9]+]]
; CHECK-NEXT: call i32 @abs(i32 1) [[CONST:#[0-9]+]]
define i32 @outside(ptr noalias %p) mustprogress {
  %one = call i32 @abs(i32 1)
  ret i32 %one
}

; CHECK: declare i32 @abs(i32){{$}}
declare i32 @abs(i32) memory(none)

; CHECK: declare ptr @calloc(i64, i64) [[OPAQUE:#[0-9]+]]
declare noalias ptr @calloc(i64, i64) allocsize(0, 1)

; CHECK-DAG: [[OPAQUE]] = { nobuiltin }
; CHECK-DAG: [[PROGRESS]] = { mustprogress }
; CHECK-DAG: [[CONST]] = { memory(none) }
; CHECK: [[LOOP]] = distinct !{[[LOOP]], [[HINT:![0-9]+]]}
; CHECK: [[HINT]] = !{!"llvm.loop.unroll.disable"}
!0 = !{i32 5, i32 6}
!1 = !{}
!2 = !{!3, !3, i64 0}
!3 = !{!"int", !4, i64 0}
!4 = !{!"root"}
!5 = !{i32 1}
!6 = distinct !{!6, !7, !8}
!7 = !{!"llvm.loop.mustprogress"}
!8 = !{!"llvm.loop.unroll.disable"}
