using System.Text.Json;
using System.Text.Json.Serialization;

namespace HierCache.Experiments.Results;

/// <summary>Serializers made at build time, which start several times faster than reflection.</summary>
[JsonSourceGenerationOptions(JsonSerializerDefaults.Web, WriteIndented = true, NewLine = "\n")]
[JsonSerializable(typeof(RunResult))]
[JsonSerializable(typeof(Sweeps.SeedSummary))]
[JsonSerializable(typeof(Planning.PlanResult))]
[JsonSerializable(typeof(IReadOnlyList<Papers.Reproduction>))]
[JsonSerializable(typeof(Workloads.Recording))]
[JsonSerializable(typeof(Analysis.TraceAnalysis))]
[JsonSerializable(typeof(Replay.WorkloadSummary))]
internal sealed partial class ResultJson : JsonSerializerContext;
