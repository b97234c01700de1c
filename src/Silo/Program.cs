using System.CommandLine;
using HierCache.Silo.Commands;

namespace HierCache.Silo;

internal static class Program
{
    private static Task<int> Main(string[] arguments)
    {
        var root = SiloCommand.Configure(new RootCommand());
        return CommandRunner.RunAsync(root, arguments);
    }
}
