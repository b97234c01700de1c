using System.CommandLine;
using HierCache.Caching;
using HierCache.Silo.Hosting;

namespace HierCache.Client.Commands;

/// <summary>Where replays run: on an embedded silo, on a cluster, or with no silo.</summary>
internal sealed class EngineOptions
{
    private readonly Option<bool> _inProcess = new("--in-process") { Description = "Replay with no silo. It starts faster, and the counts are the same." };
    private readonly Option<string?> _cluster = new("--cluster") { Description = "Replay on a running cluster.", HelpName = "localhost" };

    public EngineOptions(Command command)
    {
        command.Options.Add(_inProcess);
        command.Options.Add(_cluster);
    }

    /// <summary>Null for no silo.</summary>
    public async Task<GrainSession?> OpenAsync(ParseResult parsed, CancellationToken cancel) => (parsed.GetValue(_inProcess), parsed.GetValue(_cluster)) switch
    {
        (true, null) => null,
        (true, _) => throw new BadInputException("give --in-process or --cluster, not both"),
        (_, null) => await GrainSession.EmbedAsync(cancel),
        _ => await GrainSession.ConnectAsync(cancel),
    };
}
