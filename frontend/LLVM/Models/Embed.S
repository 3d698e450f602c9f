//===- Embed.S - The models' bitcode, as data -----------------------------===//

  .section .rodata
  .balign 8

  .globl SisdModelsSize
  .hidden SisdModelsSize
SisdModelsSize:
  .quad .Lend - SisdModelsBitcode

  .globl SisdModelsBitcode
  .hidden SisdModelsBitcode
SisdModelsBitcode:
  .incbin SISD_MODELS_FILE
.Lend:

  .section .note.GNU-stack, "", %progbits
