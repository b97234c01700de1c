using HierCache.Silo.Commands;

namespace HierCache.Silo;

internal static class Program
{
    private static Task<int> Main(string[] arguments) =>
        CommandRunner.RunAsync(SiloCommand.Configure(new System.CommandLine.RootCommand()), arguments);
}
