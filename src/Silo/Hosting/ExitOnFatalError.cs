using HierCache.Silo.Commands;

namespace HierCache.Silo.Hosting;

/// <summary>
/// Exits with one line of explanation where Orleans would abort the process with a dump. The usual cause is that the
/// other silos declared this one dead while it was frozen.
/// </summary>
internal sealed class ExitOnFatalError : IFatalErrorHandler
{
    public bool IsUnexpected(Exception exception) => exception is not ThreadAbortException;

    public void OnFatalException(object? sender = null, string? context = null, Exception? exception = null)
    {
        var cause = context ?? exception?.Message ?? "";
        var firstLine = cause.Split('\n')[0];
        Terminal.Say($"error: this silo cannot stay in the cluster, and must be started again: {firstLine}");
        Environment.Exit(CommandRunner.Failed);
    }
}
