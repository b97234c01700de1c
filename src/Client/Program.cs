using System.CommandLine;
using HierCache.Client.Commands;
using HierCache.Silo.Commands;

namespace HierCache.Client;

internal static class Program
{
    public static RootCommand CreateRoot()
    {
        var root = new RootCommand("HierCache: serve HTTP through a tree of caches, and find a better design.")
        {
            RunCommand.Create(),
            SweepCommand.Create(),
            PlanCommand.Create(),
            PredictCommand.Create(),
            AnalyzeCommand.Create(),
            GenerateCommand.Create(),
            ReproduceCommand.Create(),
            ScenarioCommand.Create(),
            SiloCommand.Configure(new Command("silo")),
            ClusterCommand.Create(),
            ServeCommand.Create(),
            AdviseCommand.Create(),
            ReloadCommand.Create(),
            PurgeCommand.Create(),
            ExplainCommand.Create(),
            StatusCommand.Create(),
        };
        return root.WithExamples("hiercache run", "hiercache run --trace access.log", "hiercache run --help");
    }

    private static Task<int> Main(string[] arguments) => CommandRunner.RunAsync(CreateRoot(), arguments);
}
