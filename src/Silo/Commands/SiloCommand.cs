using System.CommandLine;
using HierCache.Silo.Hosting;

namespace HierCache.Silo.Commands;

internal static class SiloCommand
{
    public static T Configure<T>(T command)
        where T : Command
    {
        command.Description = "Start one silo, with the Orleans dashboard.";
        var siloPort = new Option<int>("--silo-port") { DefaultValueFactory = _ => 11111 };
        var gatewayPort = new Option<int>("--gateway-port") { DefaultValueFactory = _ => 30000 };
        var admin = new Option<string>("--admin") { DefaultValueFactory = _ => "http://127.0.0.1:8181" };
        command.Options.Add(siloPort);
        command.Options.Add(gatewayPort);
        command.Options.Add(admin);
        command.SetAction(async (parsed, cancel) =>
        {
            CommandRunner.Grace = TimeSpan.FromSeconds(40);
            await SiloHost.RunAsync(parsed.GetValue(siloPort), parsed.GetValue(gatewayPort), parsed.GetValue(admin)!, cancel);
        });
        return command.WithExamples("hiercache silo", "hiercache run --cluster localhost");
    }
}
