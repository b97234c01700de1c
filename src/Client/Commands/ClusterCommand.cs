using System.CommandLine;
using System.CommandLine.Parsing;
using System.Net;
using HierCache.Client.Clusters;
using HierCache.Silo.Commands;
using HierCache.Silo.Hosting;

namespace HierCache.Client.Commands;

internal sealed class ClusterCommand(Command command)
{
    private readonly Option<string?> _siloCount = command.AddText("--silos", "count", "How many.", "3");
    private readonly SiloOptions _siloOptions = new(command);

    public static Command Create()
    {
        var command = new Command(
            "cluster",
            "Start several silo processes on this machine. Each takes the next port after the one before."
        );
        command.SetAction(new ClusterCommand(command).RunAsync);
        return command.WithExamples("hiercache cluster --silos 3", "hiercache run --cluster localhost");
    }

    private static Dictionary<string, string> OptionsOfSilo(
        int index,
        int siloCount,
        ParseResult parsed,
        SiloSettings settings
    )
    {
        // Defaults first, so that the user's options replace them.
        var memoryBudget = settings.MemoryBudget / siloCount;
        var options = new Dictionary<string, string>
        {
            ["--cluster"] = "localhost",
            ["--memory-budget"] = $"{memoryBudget}",
        };
        foreach (var given in parsed.CommandResult.Children.OfType<OptionResult>())
        {
            if (given.Tokens.Count > 0)
                options[given.Option.Name] = given.Tokens[0].Value;
        }

        // The user's ports are those of the first silo.
        var siloPort = settings.SiloPort + index;
        var gatewayPort = settings.GatewayPort + index;
        var adminPort = Math.Min(settings.Admin.Endpoint.Port + index, IPEndPoint.MaxPort);
        var admin = settings.Admin with { Endpoint = new IPEndPoint(settings.Admin.Endpoint.Address, adminPort) };
        options["--silo-port"] = $"{siloPort}";
        options["--gateway-port"] = $"{gatewayPort}";
        options["--admin"] = $"{admin}";
        return options;
    }

    private static void PrintAddresses(ParseResult parsed, SiloSettings settings, int siloCount)
    {
        Console.Out.WriteLine(
            $"""
            {siloCount} silos are up. Ctrl-C stops them.
            Dashboard: {settings.Admin}/dashboard/
            Caches:    {settings.Admin}/caches
            Replay:    {ReplayHint.For(parsed, settings.Cluster)}
            """
        );
    }

    private async Task RunAsync(ParseResult parsed, CancellationToken cancel)
    {
        var settings = _siloOptions.Read(parsed);
        var siloCount = parsed.Given(_siloCount)!.Count(1, 64);
        var silos = new List<ChildSilo>();
        CommandRunner.GracePeriod = 2 * ChildSilo.StopTimeout;
        try
        {
            for (var index = 0; index < siloCount; index++)
            {
                var options = OptionsOfSilo(index, siloCount, parsed, settings);
                silos.Add(ChildSilo.Start(index, options));
            }

            await Task.WhenAll(silos.Select(silo => silo.Started)).WaitAsync(cancel);
            PrintAddresses(parsed, settings, siloCount);

            await Task.WhenAll(silos.Select(silo => silo.WarnOnExitAsync(cancel)));
            throw new IOException("every silo has stopped");
        }
        catch (OperationCanceledException)
        {
            // Ctrl-C is the normal way to end this command.
        }
        finally
        {
            await Task.WhenAll(silos.Select(silo => silo.StopAsync()));
        }
    }
}
