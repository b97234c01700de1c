using System.Text.Json;
using System.Text.Json.Serialization;

namespace HierCache.Simulation.Results;

/// <summary>Serializers made at build time, which start several times faster than reflection.</summary>
[JsonSourceGenerationOptions(JsonSerializerDefaults.Web, WriteIndented = true, NewLine = "\n")]
[JsonSerializable(typeof(RunResult))]
[JsonSerializable(typeof(Sweeps.SeedSummary))]
[JsonSerializable(typeof(Workloads.Recording))]
[JsonSerializable(typeof(Replay.WorkloadSummary))]
internal sealed partial class ResultJson : JsonSerializerContext;
