add_subdirectory(Models)

sisd_add_library(SisdLLVM
  ArgumentSlots.cpp
  AsmChoices.cpp
  AsmEmitter.cpp
  AsmParser.cpp
  CallSignatures.cpp
  ControlFlow.cpp
  Effects.cpp
  Emitter.cpp
  Expressions.cpp
  Extractor.cpp
  FunctionTranslator.cpp
  Library.cpp
  LibraryFences.cpp
  ModuleTranslator.cpp
  Pieces.cpp
  Platform.cpp
  Promises.cpp
  Sharing.cpp
  SourceInfo.cpp
  SourcePlaces.cpp
  TranslateAggregates.cpp
  TranslateArithmetic.cpp
  TranslateCalls.cpp
  TranslateControl.cpp
  TranslateCopies.cpp
  TranslateIntrinsics.cpp
  TranslateMemory.cpp
  TranslatePromises.cpp
  TranslateSites.cpp
  WrittenOrderings.cpp
  LINK SisdIR SisdModels)
target_include_directories(SisdLLVM PUBLIC ${PROJECT_SOURCE_DIR}/frontend)
