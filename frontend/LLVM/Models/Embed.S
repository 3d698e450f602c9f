//===- Embed.S - The models' bitcode, as data -----------------------------===//

.macro embed bitcode, size, file
  .balign 8
  .globl \size, \bitcode
  .hidden \size, \bitcode
\size:
  .quad 1f - \bitcode
\bitcode:
  .incbin "\file"
1:
.endm

  .section .rodata
  embed SisdModelsBitcode, SisdModelsSize, SISD_MODELS_FILE
  embed SisdGlibcModelsBitcode, SisdGlibcModelsSize, SISD_GLIBC_MODELS_FILE
  embed SisdCxxModelsBitcode, SisdCxxModelsSize, SISD_CXX_MODELS_FILE

  .section .note.GNU-stack, "", %progbits
