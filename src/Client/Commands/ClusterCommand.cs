using System.CommandLine;
using System.CommandLine.Parsing;
using System.Diagnostics;
using System.Net;
using HierCache.Silo.Commands;
using HierCache.Silo.Hosting;

namespace HierCache.Client.Commands;

internal static class ClusterCommand
{
    private static readonly TimeSpan StoppingTime = TimeSpan.FromSeconds(12);

    public static Command Create()
    {
        var command = new Command(
            "cluster",
            "Start several silo processes on this machine. Each takes the next port after the one before."
        );
        var count = command.AddText("--silos", "count", "How many.", "3");
        var options = new SiloOptions(command);
        command.SetAction(
            async (parsed, cancel) =>
            {
                var settings = options.Read(parsed);
                var silos = parsed.Given(count)!.Count(1, 64);
                var children = new List<(Process Process, Task Up)>();
                CommandRunner.Grace = 2 * StoppingTime;
                try
                {
                    children.AddRange(
                        Enumerable.Range(0, silos).Select(index => Start(parsed, settings, index, silos))
                    );
                    await Task.WhenAll(children.Select(child => child.Up)).WaitAsync(cancel);
                    var cluster =
                        settings.Cluster.Membership == Silo.Clustering.Membership.Alone
                            ? "localhost"
                            : $"{settings.Cluster.Membership}";
                    Console.Out.WriteLine(
                        $"{silos} silos are up. Ctrl-C stops them.\nDashboard: {settings.Admin}/dashboard/\nCaches:    {settings.Admin}/caches\nReplay:    hiercache run --cluster {cluster}"
                    );
                    await Task.WhenAll(
                        children.Select(
                            async (child, index) =>
                            {
                                await child.Process.WaitForExitAsync(cancel);
                                Terminal.Warn($"silo {index} has stopped, with exit code {child.Process.ExitCode}");
                            }
                        )
                    );
                    throw new IOException("every silo has stopped");
                }
                catch (OperationCanceledException)
                {
                    return 0;
                }
                finally
                {
                    await Task.WhenAll(children.Select(child => StopAsync(child.Process)));
                }
            }
        );
        return command.WithExamples("hiercache cluster --silos 3", "hiercache run --cluster localhost");
    }

    private static (Process, Task) Start(ParseResult parsed, SiloSettings settings, int index, int silos)
    {
        var host = Environment.ProcessPath!;
        var start = new ProcessStartInfo(
            host,
            [
                .. Path.GetFileNameWithoutExtension(host) == "dotnet"
                    ? [typeof(Program).Assembly.Location]
                    : (string[])[],
                "silo",
                SiloCommand.StopWithInput,
            ]
        )
        {
            RedirectStandardInput = true,
            RedirectStandardError = true,
        };

        // Options go by the environment, where other users of the machine cannot read a password.
        void Set(string option, object value) => start.Environment[OptionDefaults.VariableOf(option)] = $"{value}";
        Set("--cluster", "localhost");
        Set("--memory-budget", settings.MemoryBudget / silos);
        foreach (
            var given in parsed.CommandResult.Children.OfType<OptionResult>().Where(result => result.Tokens.Count > 0)
        )
            Set(given.Option.Name, given.Tokens[0].Value);
        Set("--silo-port", settings.SiloPort + index);
        Set("--gateway-port", settings.GatewayPort + index);
        Set(
            "--admin",
            settings.Admin with
            {
                Endpoint = new IPEndPoint(
                    settings.Admin.Endpoint.Address,
                    Math.Min(settings.Admin.Endpoint.Port + index, IPEndPoint.MaxPort)
                ),
            }
        );

        var process = Process.Start(start)!;
        var up = new TaskCompletionSource();
        process.ErrorDataReceived += (_, line) =>
        {
            if (line.Data is null)
                up.TrySetException(new IOException($"silo {index} did not start"));
            else if (line.Data.StartsWith(SiloHost.UpMessage, StringComparison.Ordinal))
                up.TrySetResult();
            else if (line.Data != "interrupted")
                Terminal.Say($"silo {index}: {line.Data}");
        };
        process.BeginErrorReadLine();
        return (process, up.Task);
    }

    private static async Task StopAsync(Process silo)
    {
        using (silo)
        {
            silo.StandardInput.Close();
            await silo.WaitForExitAsync()
                .WaitAsync(StoppingTime)
                .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            silo.Kill();
        }
    }
}
